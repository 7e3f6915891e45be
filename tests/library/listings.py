"""Reads what the commands list."""


def rows(cli, db, *arguments):
    return cli(*arguments, "--db", db, "--format", "json").json


def column(cli, db, sql):
    return [next(iter(row.values())) for row in rows(cli, db, "sql", sql)]
