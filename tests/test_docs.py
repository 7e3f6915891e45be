"""The manual is run."""

import re
import shlex
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
import soundfile

import collection
from collection.families import FAMILIES
from collection.store.schema.views import VIEWS
from tests.surface import commands

ROOT = Path(__file__).parents[1]
COMMANDS = {name: command for name, command in commands() if name != "ratings"}

_SONG = "(SELECT track_id FROM track_rows WHERE title = 'Waltz No. 1')"
FOR_THE_BRIEF = (
    f"UPDATE scores SET version_of = {_SONG} WHERE track_id = {_SONG.replace('1', '2')}",
    f"UPDATE rhythm_scalars SET tempo_bpm = 100 WHERE track_id = {_SONG}",
    f"UPDATE tag_rows SET score = 90 WHERE track_id = {_SONG} AND tag = 'joyful'",
    f"UPDATE learned_scalars SET vocal_probability = 1 WHERE track_id = {_SONG}",
)


def page(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.S)


def test_the_readmes_commands_work(cli, own_demo_db, demo_folder, monkeypatch):
    """But for `serve`, which does not end, and `demo`, which the checks run from the wheel."""
    monkeypatch.setenv("COLLECTION_DB", own_demo_db)
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    runs = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("./run")]
    assert len(runs) > 5
    for words in runs:
        words = [demo_folder if word == "~/Music" else word for word in words]
        outcome = cli(*words, *["--help"] * (words[0] in ("serve", "demo")))
        assert (outcome.code, bool(outcome.out)) == (0, True), words


@pytest.mark.slow
def test_each_of_the_cookbooks_queries_gives_rows(own_demo_db, demo_folder, tmp_path):
    first = min(demo_folder.glob("Tight Rock/*.flac"))
    samples, rate_hz = soundfile.read(first)
    soundfile.write(tmp_path / "a copy.ogg", samples, rate_hz)
    (tmp_path / "broken.mp3").write_text("no audio")
    *queries, brief, blocked = blocks("docs/cookbook.md", "sql")
    with collection.Library(own_demo_db) as library:
        library.index(tmp_path, workers=1)
        assert [sql for sql in queries if not library.query(sql)] == []
        # The demo has no instrumental versions, so a waltz is made one of a song.
        with library._database.writing() as connection:
            for sql in FOR_THE_BRIEF:
                connection.exec_driver_sql(sql)
        assert library.query(brief).column("title") == ["Waltz No. 1"]
        blocking = library.query(blocked.replace("ABC 012", tmp_path.name)).column("finding")
        assert sorted(blocking) == ["damaged", "low_format", "missing_tags", "no ISRC"]
        copies, failures = map(library.query, queries[-2:])
    assert copies.rows == ((str(tmp_path / "a copy.ogg"), str(first)),)
    assert failures.column("files") == [1]


def test_the_python_example_runs(own_demo_db, demo_folder, capsys):
    [code] = blocks("docs/python.md", "python")
    exec(code.replace("library.db", own_demo_db).replace("~/Music", str(demo_folder)))
    assert "(60, 60)" in capsys.readouterr().out


def commands_in(text):
    """Return the commands that the text gives as code, each with or without its arguments."""
    return {name for name in COMMANDS if re.search(rf"`{name}(?! import| clear)[ `]", text)}


def documented_options(text):
    """Pair each option with the commands that its row, its table or its heading is about."""
    listings = commands_in("".join(re.findall(r"The listings are .*?\.\n", text, re.S)))
    pairs, of_section, header = set(), set(), ""
    for line in text.splitlines():
        of_section = commands_in(line) if line.startswith("#") else of_section
        header = (header or line) if line.startswith("|") else ""
        owners, cells = of_section, line.strip("| ").split(" | ")
        if header.startswith("| Shared option"):
            owners, line = commands_in(cells[-1]), cells[0]
            owners |= listings if "The listings" in cells[-1] else set()
            owners = set(COMMANDS) - owners if cells[-1].startswith("All but") else owners
        elif header.startswith("| Option of"):
            owners, line = commands_in(header), cells[0]
        elif header:
            owners = commands_in(cells[0])
        pairs |= {(name, option) for name in owners for option in re.findall(r"--\w[\w-]*", line)}
    return pairs


def test_the_manual_gives_each_command_its_own_options_and_no_others():
    text = "".join(
        page(f"docs/{name}.md") for name in ("commands", "playlists", "albums", "taste", "audit")
    )
    offered = {
        (name, word)
        for name, command in COMMANDS.items()
        for parameter in command.params
        for word in (*parameter.opts, *parameter.secondary_opts)
        if word.startswith("--")
    }
    assert commands_in(text) == set(COMMANDS)
    assert documented_options(text) == offered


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
    names |= {field.name for result in results if is_dataclass(result) for field in fields(result)}
    assert names - words == set()
