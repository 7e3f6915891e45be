"""The labelled sets as lists of cases, and the third of each that is held out."""

import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path

import soundfile

from benchmarks.harness import read_labels


@dataclass(frozen=True)
class Case:
    path: Path
    kind: str  # Its genre or instrument, or "speech".
    group: str  # The artist, player or piece, which is held out as a whole.
    labels: dict = field(default_factory=dict, compare=False)

    @property
    def set_name(self):
        return self.path.parent.name

    @property
    def is_held_out(self):
        return is_held_out(self.group)


def is_held_out(group):
    """A third of the groups took no part in choosing or fitting anything that they score."""
    return (
        zlib.crc32(group.encode()) % 3 == 0 or group == "carelesslove"
    )  # A third of the learners.


def _labelled(data, name, kind, group, file="labels.csv"):
    rows = read_labels(data / name / file)
    return [Case(data / name / row["file"], kind(row), row[group], row) for row in rows]


def artist(name):
    """Spell "Davis, Miles", "Miles Davis" and "The Miles Davis [Jazz]" alike."""
    words = re.findall(r"\w+", re.sub(r"\[.*?\]", "", re.split(r"[/&]| and ", name.casefold())[0]))
    return " ".join(sorted(set(words) - {"the"})) or name


def hits(data):
    rows = read_labels(data / "hits/labels.csv")
    return [Case(data / "hits" / row["file"], "hit", artist(row["artist"]), row) for row in rows]


def dance(data):
    return _labelled(data, "dance", lambda _: "dance", "subgenre")


def moods(data):
    return _labelled(data, "moods", lambda row: row["genre"], "artist")


def genres(data):
    """GTZAN names no artists, so each clip is its own group."""
    return _labelled(data, "genres", lambda row: row["genre"], "file")


def speech(data):
    return _labelled(data, "speech", lambda r: "speech" if int(r["is_speech"]) else "music", "file")


def soloists(data):
    return _labelled(data, "soloists", lambda row: row["instrument"], "player")


def singers(data, name):
    return _labelled(data, f"singers/{name}", lambda _: "voice", "file", "ratings.csv")


def backings(data):
    return [Case(p, "backing", p.name) for p in sorted(data.glob("singers/backing/*.ogg"))]


def bands(data):
    return [Case(p, "band", p.name) for p in sorted(data.glob("bands/*.mp3"))]


def game_music(library):
    """The real library's tracks, without its sound effects."""
    paths = (p for p in sorted(library.rglob("*.ogg")) if soundfile.info(p).duration > 20)
    return [Case(path, "game", path.name) for path in paths]
