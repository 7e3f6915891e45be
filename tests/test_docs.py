"""The manual is run."""

import re
import shlex
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from typer.main import get_command

import collection
from collection.cli.main import app
from collection.families import FAMILIES
from collection.store.schema.views import VIEWS

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.S)


def test_the_readmes_commands_work(cli, own_demo_db, demo_folder, monkeypatch):
    """But for `serve`, which does not end, and `demo`, which the checks run from the wheel."""
    monkeypatch.setenv("COLLECTION_DB", own_demo_db)
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("./run")]
    assert len(commands) > 5
    for words in commands:
        words = [demo_folder if word == "~/Music" else word for word in words]
        outcome = cli(*words, *["--help"] * (words[0] in ("serve", "demo")))
        assert (outcome.code, bool(outcome.out)) == (0, True), words


@pytest.mark.parametrize("sql", blocks("docs/cookbook.md", "sql"), ids=lambda sql: sql[:30])
def test_the_cookbooks_queries_run(demo_db, sql):
    with collection.Library(demo_db) as library:
        is_about_trouble = "duplicate_of" in sql or "failures" in sql
        assert bool(library.query(sql)) != is_about_trouble


def test_the_python_example_runs(own_demo_db, demo_folder, capsys):
    [code] = blocks("docs/python.md", "python")
    exec(code.replace("library.db", own_demo_db).replace("~/Music", str(demo_folder)))
    assert "(60, 60)" in capsys.readouterr().out


def test_every_command_and_option_is_in_the_manual():
    text = page("docs/commands.md") + page("docs/playlists.md")
    commands = dict(get_command(app).commands)
    commands |= {f"ratings {name}": own for name, own in commands.pop("ratings").commands.items()}
    for name, command in commands.items():
        options = (o for parameter in command.params for o in parameter.opts if o.startswith("--"))
        assert [word for word in (f"`{name}", *options) if word not in text] == []


def test_every_column_vector_and_public_name_is_in_the_manual(demo_db):
    words = set(re.findall(r"\w+", page("docs/views.md") + page("docs/python.md")))
    with collection.Library(demo_db) as library:
        columns = {c for view in VIEWS for c in library.query(f"SELECT * FROM {view}").columns}
    names = {c for c in columns if not re.match("(aa|as|sa|ss)_", c)} | {
        *VIEWS,
        *collection.__all__,
    }
    names |= {vector for family in FAMILIES.values() for vector in family.vectors}
    names |= {name for name in dir(collection.Library) if not name.startswith("_")}
    results = [getattr(collection, name) for name in collection.__all__]
    names |= {field.name for own in results if is_dataclass(own) for field in fields(own)}
    assert names - words == set()
