"""The performances from which the examples are made, and the folds that keep them apart."""

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from benchmarks import sets
from benchmarks.harness import in_parallel, read_labels
from collection.ability.ratings.consensus import Verdict, consensus
from training.ability.takes import read_take

FOLDS = 5
MINUTE_S = 60.0
DEMO_SEEDS, TEST_SEEDS = range(3000, 3180), range(1000, 1120)
# One work under two names.
_SAME_WORK = {
    "Mozart/Piano_Sonatas/11": "Mozart/kv331",
    "Mozart/Piano_Sonatas/12": "Mozart/kv332",
    "Schumann/Kreisleriana": "Schumann/Kreisleriana",
    "Schubert/Impromptu_op142": "Schubert_D935",
}


@dataclass(frozen=True)
class Source:
    set_name: str
    name: str
    group: str  # The artist, piece or player, which is held out as a whole.
    path: Path | None = None  # A synthesised band has none.
    rating: float | None = None
    labels: Mapping[str, str] = field(default_factory=dict, compare=False)


def _work(piece: str) -> str:
    """Leave out the movement, and whether it is the prelude or the fugue."""
    work = re.sub(r"(Prelude|Fugue)/|(?<=\d)(-\d|_\d$|/\d(st|nd|rd|th)).*|(_no)?_repeat", "", piece)
    return next((same for name, same in _SAME_WORK.items() if work.startswith(name)), work)


def _rated(path: Path) -> Mapping[object, float]:
    rows = read_labels(path)
    return consensus([Verdict(row["rater"], row["file"], float(row["rating"])) for row in rows])


def _notes_in_first_minute(path: Path) -> float:
    take = read_take(path).excerpt(0, MINUTE_S)
    return len(take.starts_s) / float(np.ptp(take.starts_s))


def _concerts(data: Path) -> Iterator[Source]:
    rows = read_labels(data / "concerts/labels.csv")
    paths = [data / "concerts" / row["file"] for row in rows]
    notes_hz = np.array(in_parallel(_notes_in_first_minute, paths))
    for row, path, is_slow in zip(
        rows, paths, notes_hz <= np.quantile(notes_hz, 1 / 3), strict=True
    ):
        pace = {"pace": "slow" if is_slow else "fast"}
        yield Source("concerts", path.stem, _work(row["piece"]), path, labels=row | pace)


def all_sources(data: Path) -> Iterator[Source]:
    for case in sets.hits(data):
        yield Source("hits", case.path.stem, case.group, case.path, labels=case.labels)
    for row in read_labels(data / "phrases/labels.csv"):
        path, work = data / "phrases" / row["file"], "_".join(row["piece"].split("_")[:2])
        yield Source("phrases", path.stem, work, path, float(row["convincing"]), row)
    yield from _concerts(data)
    for name, folder in (("bands", data / "bands"), ("learners", data / "learners")):
        for file, rating in sorted(_rated(folder / "ratings.csv").items()):
            if (path := folder / str(file)).exists():  # The bands' calibration clips are not.
                yield Source(name, path.stem, path.stem.split("-")[0], path, rating)
    music = [case for case in sets.speech(data) if case.kind == "music"]
    for case in (*sets.moods(data), *sets.soloists(data), *sets.genres(data), *music):
        yield Source(
            case.path.parent.name, case.path.stem, case.group, case.path, None, case.labels
        )
    for name, group, step in (("dance", "subgenre", 3), ("drummers", "drummer", 2)):
        for row in read_labels(data / name / "labels.csv")[::step]:
            path = data / name / row["file"]
            yield Source(name, path.stem, row[group], path, labels=row)
    for name, seeds in (("demo", DEMO_SEEDS), ("known errors", TEST_SEEDS)):
        yield from (Source(name, str(seed), f"seed {seed}") for seed in seeds)


def folds_of(sources: Sequence[Source]) -> dict[str, int]:
    """Deal each set's groups out in turn, so that even a set of three has each in its own fold."""
    folds: dict[str, int] = {}
    for set_name in dict.fromkeys(source.set_name for source in sources):
        groups = {source.group for source in sources if source.set_name == set_name} - set(folds)
        shuffled = sorted(groups, key=lambda group: (zlib.crc32(group.encode()) // 3, group))
        folds |= {group: place % FOLDS for place, group in enumerate(shuffled)}
    return folds
