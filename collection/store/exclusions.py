"""The user's rules for what to keep out of rankings and clusters."""

from dataclasses import asdict, dataclass
from typing import Literal

from sqlalchemy import Connection, delete, insert, select

from collection.store.schema import exclusions


@dataclass(frozen=True)
class Rule:
    kind: Literal["track", "folder", "where"]
    value: str  # An id, a readable path or a condition.


def read_rules(connection: Connection) -> list[Rule]:
    return [Rule(*row) for row in connection.execute(select(*exclusions.c["kind", "value"]))]


def add_rule(connection: Connection, rule: Rule) -> None:
    remove_rule(connection, rule)
    connection.execute(insert(exclusions).values(asdict(rule)))


def remove_rule(connection: Connection, rule: Rule) -> bool:
    return bool(connection.execute(delete(exclusions).filter_by(**asdict(rule))).rowcount)
