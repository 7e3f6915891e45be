"""Which styles each recording has, from 0 to 1, with NaN where its labels do not say."""

import re
import tomllib
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks import render, sets
from benchmarks.sets import Case
from collection.audio.tags.values import read_tags
from collection.features.arrays import FloatArray
from collection.features.learned.vocabulary import BROADER, DANCE_STYLES, STYLES, lineage

# AllMusic's names for the ten styles by which the figures are taken, and for two more.
TEN_GENRES = {style: style for style in ("jazz", "blues", "country", "folk", "reggae", "latin")}
TEN_GENRES |= {"soul": "r&b", "hip-hop": "rap", "electronic": "electronic", "new age": "new age"}
GENRES = TEN_GENRES | {"vocal": "vocal", "classical": "classical"}
ALLMUSIC_SHARE = 0.6  # Its genres are an artist's whole career, so our own labels temper them.
# Model-labelled, from the names of the guide's subgenres.
RAP = ("westcoastrap", "dirtysouthrap", "crunk")
AMBIENT = ("ambienttrance", "ambienthouse", "illbient", "newage", "earlysynth", "minimalism")
BEATLESS = ("musiqueconcrete", "electronicclassical", "industrialexperimental", "noizecore")

_ARTISTS = tomllib.loads(Path(__file__).with_name("artists.toml").read_text("utf-8"))
ARTISTS = {
    label: {sets.artist(name.strip()) for name in re.split(r"[|\n]", names)}
    for label, names in (_ARTISTS["styles"] | _ARTISTS["voices"]).items()
}


def styled_cases(chosen: Namespace) -> list[Case]:
    """List the recordings. Soloists, pianists and lone singers are too rare among the records."""
    data = chosen.data
    pianists = [Case(path, "piano", path.parent.name) for path in render.openings(chosen).values()]
    released = [*sets.hits(data), *sets.dance(data), *sets.moods(data), *sets.genres(data)]
    return [*released, *sets.soloists(data)[::4], *pianists, *sets.singers(data, "clips")[::2]]


def soundtracks(library: Path) -> list[Case]:
    """List two games' music, by composer. It is whole and in stereo, and some is orchestral."""
    kinds = {"wesnoth": "orchestra", "singularity": "electronic"}
    return [
        Case(case.path, kind, read_tags(case.path).artist or game)
        for case in sets.game_music(library)
        for game, kind in kinds.items()
        if game in str(case.path.relative_to(library))
    ]


def genres_of(case: Case) -> set[str]:
    return set(filter(None, case.labels.get("genres", "").split("; ")))


def family_of(case: Case) -> str | None:
    return (
        case.labels["family"].replace("jungle", "drum and bass") if case.kind == "dance" else None
    )


def style_truth(cases: Sequence[Case]) -> FloatArray:
    """Return a row for each case, and a column for each of STYLES."""
    labelled = (_of_hit(case) if case.kind == "hit" else _of_other(case) for case in cases)
    return np.array([[truth[style] for style in STYLES] for truth in labelled])


def importance(cases: Sequence[Case]) -> FloatArray:
    """An artist with many recordings must not drown the others."""
    counts = Counter(case.group for case in cases)
    return np.array([min(1, 2 / counts[case.group]) ** 0.5 for case in cases])


def _truth(present: set[str], unknown: set[str]) -> dict[str, float]:
    held = {broad for style in present for broad in lineage(style)}
    return {s: 1.0 if s in held else np.nan if s in unknown else 0.0 for s in STYLES}


def _of_hit(case: Case) -> dict[str, float]:
    ours, genres = {s for s in STYLES if case.group in ARTISTS.get(s, ())}, genres_of(case)
    unknown = set() if ours else set(STYLES)
    unknown |= {"dance", *DANCE_STYLES} if ours & {"electronic", "dance"} else set()
    unknown |= {"disco"} if ours & {"pop", "soul"} else set()
    unknown |= {"ambient"} if "new age" in ours else set()
    truth = _truth(ours, unknown)
    for style, genre in GENRES.items() if genres else ():
        share = ALLMUSIC_SHARE if ours else 1
        truth[style] = share * (genre in genres) + (1 - share) * np.nan_to_num(truth[style])
    return truth


def _of_other(case: Case) -> dict[str, float]:
    if family := family_of(case):
        subgenre = case.labels["subgenre"]
        if subgenre in RAP:
            return _truth({"hip-hop"}, set(lineage(family)))
        present = {family} | ({"ambient"} if subgenre in AMBIENT else set())
        present |= {"new age"} if subgenre == "newage" else set()
        doubtful = (
            {"new age", "ambient"} if family == "downtempo" or subgenre in BEATLESS else set()
        )
        return _truth(present, doubtful | ({"disco", "pop"} if family == "house" else set()))
    if case.kind in ("oboe", "guitar", "piano"):
        return _truth({"classical"}, set())
    if case.kind == "orchestra":
        return _truth({"classical"}, {"new age"})
    if case.kind == "voice":
        return _truth(set(), {"vocal", "pop", "folk", "soul"})
    style = case.kind.replace("hiphop", "hip-hop")
    if case.set_name == "genres":
        return _truth({style}, {"pop", "soul", "dance"} if style == "disco" else set())
    # Emotify's four genres are broad.
    near = {
        "pop": {"folk", "country", "soul", "vocal"},
        "rock": {"blues", "folk"},
        "electronic": {"new age"},
    }
    narrower = {narrow for narrow in BROADER if style in lineage(narrow)}
    return _truth({style}, narrower | near.get(style, set()))
