"""Fits the weights of the cues to a key, and writes key.json."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import mir_eval
import numpy as np

from benchmarks import intervals, render
from benchmarks.harness import in_parallel, options, print_table, read_labels, sound_of
from collection.features.arrays import FloatArray
from collection.features.melody import key
from training.choice import Choice, cross_validated, fit_choice
from training.shipping import ship

IMPORTANCE = {"genres": 1.0, "piano": 0.4}
PENALTY = 0.05
# The catalogue keys of the pieces in performances/, in the order of their folders.
PIANO_KEYS = (
    *("C#", "E", "Fm", "G", "Gm", "Am") * 2,
    *("Cm", "A", "E", "Fm", "C", "Cm", "Am", "C#m", "F#", "F", "Ab", "Am", "Cm", "Eb", "C#"),
    *("Bb", "Am"),
)


@dataclass(frozen=True)
class Clip:
    set_name: str
    group: str
    path: Path
    key: str

    def score(self, heard: str) -> float:
        return float(mir_eval.key.weighted_score(self.key, heard))


def clips_of(chosen: Namespace) -> Iterator[Clip]:
    """Yield the genre clips, and the first minute of the first performance of each piano piece."""
    for row in read_labels(chosen.data / "genres/labels.csv"):
        if row["key"]:
            yield Clip("genres", row["genre"], chosen.data / "genres" / row["file"], row["key"])
    for number, (path, name) in enumerate(
        zip(render.openings(chosen).values(), PIANO_KEYS, strict=True)
    ):
        tonic = key.NOTES.index(name.removesuffix("m"))
        yield Clip("piano", str(number % 10), path, key.KEYS[tonic + 12 * name.endswith("m")])


def _candidates(clip: Clip) -> Choice:
    is_right = np.array([clip.score(name) == 1 for name in key.KEYS])
    return Choice(key.cues(sound_of(clip.path)), is_right, IMPORTANCE[clip.set_name], clip.group)


def fit(clips: Sequence[Clip]) -> tuple[FloatArray, dict[Clip, str]]:
    """Return the weights, and each clip's key by weights that never saw its genre or piece."""
    cases = in_parallel(_candidates, clips)
    picks = zip(clips, cross_validated(cases, PENALTY), strict=True)
    return fit_choice(cases, PENALTY), {clip: key.KEYS[pick] for clip, pick in picks}


def main() -> None:
    weights, held_out = fit(list(clips_of(options(__doc__))))
    rows = []
    for name in IMPORTANCE:
        scores = [clip.score(heard) for clip, heard in held_out.items() if clip.set_name == name]
        rows.append([name, len(scores), intervals.mean(scores)])
    print_table("Key, cross-validated", ["", "n", "weighted score"], rows)
    ship("features/melody/key.json", {"weights": weights}, digits=1)


if __name__ == "__main__":
    main()
