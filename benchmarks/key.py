"""Key on the genre clips and piano pieces, beside Essentia and Krumhansl on librosa's chroma."""

import mir_eval
import numpy as np

from benchmarks import intervals, peers, takes
from benchmarks.harness import in_parallel, options, print_table, read_labels, sound_of
from collection.features.melody import key
from collection.features.melody.harmony import describe_harmony
from training.choice import cross_validated, fit_choice

PENALTY = 0.05
# The catalogue keys of the pieces in performances/, in the order of their folders.
PIANO_KEYS = (
    *("C#", "E", "Fm", "G", "Gm", "Am") * 2,
    *("Cm", "A", "E", "Fm", "C", "Cm", "Am", "C#m", "F#", "F", "Ab", "Am", "Cm", "Eb", "C#"),
    *("Bb", "Am"),
)


def measure(path):
    sound = sound_of(path)
    found = {"collection, as released": describe_harmony(sound).musical_key or "X"}
    return key.cues(sound), found | peers.keys(path)


def piano_cases(chosen):
    """The first minute of the first performance of each piece."""
    firsts = [case for case in takes.pianists(chosen) if case.path.stem.endswith("01")]
    firsts.sort(key=lambda case: case.labels["midi"])
    for number, (case, name) in enumerate(zip(firsts, PIANO_KEYS, strict=True)):
        tonic = key.NOTES.index(name.removesuffix("m"))
        yield "piano", str(number % 10), case.path, key.KEYS[tonic + 12 * name.endswith("m")]


def main():
    chosen = options(__doc__)
    labels = [row for row in read_labels(chosen.data / "genres/labels.csv") if row["key"]]
    cases = [("genres", r["genre"], chosen.data / "genres" / r["file"], r["key"]) for r in labels]
    sets, groups, paths, truth = map(np.array, zip(*cases, *piano_cases(chosen), strict=True))
    cues, found = zip(*in_parallel(measure, paths), strict=True)
    score = mir_eval.key.weighted_score
    is_right = [np.array([score(true, name) == 1 for name in key.KEYS]) for true in truth]
    folds = np.unique(groups, return_inverse=True)[1] % 10  # A whole genre is held out at a time.
    importance = np.where(sets == "genres", 1, 0.4)
    picks = cross_validated(cues, is_right, importance, PENALTY, folds)
    for row, pick in zip(found, picks, strict=True):
        row["collection, weights cross-validated"] = key.KEYS[pick]
    for name in ("genres", "piano"):
        own = np.flatnonzero(sets == name)
        table = [
            [method, intervals.mean([score(truth[i], found[i][method]) for i in own])]
            for method in sorted(found[0])
        ]
        print_table(f"Key, {name} (n = {len(own)})", ["", "weighted score"], table)
    print("\nWEIGHTS:", fit_choice(cues, is_right, importance, PENALTY).round(1).tolist())


if __name__ == "__main__":
    main()
