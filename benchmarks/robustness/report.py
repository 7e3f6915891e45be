"""How well each descriptor keeps a rhythm or melody together under four transformations."""

import itertools
from functools import partial

import numpy as np
from scipy import stats

from benchmarks import intervals
from benchmarks.harness import in_parallel, print_table, sound_of
from benchmarks.robustness import material, published
from benchmarks.robustness.evaluation import CLASSIFIERS, DISTANCES, classified, retrieved
from benchmarks.robustness.versions import TRANSFORMATIONS, synthesise
from collection.features.arrays import unit_length
from collection.pipeline.extract.describing import describe

# The index's vectors. The first of each kind is the one that similarity rests on.
STORED = {
    "rhythm": ("rhythm_pattern", "scale_transform", "onset_pattern", "fluctuation_pattern"),
    "melody": ("melody_pattern", "pitch_bihistogram", "intervalgram", "fourier_magnitudes"),
}
# The descriptors were developed on the quick run's melodies, timbres and noises. The full run
# draws new ones.
SEEDS = {True: 0, False: 1}


def describe_piece(kind, versions, seed, piece):
    described = []
    for transformation, value in versions:
        samples = synthesise(kind, piece, transformation, value, seed)
        stored = describe(sound_of(samples), [kind])[kind]
        baseline = getattr(published, f"{kind}_descriptors")(samples)
        described.append({name: stored[name] for name in STORED[kind]} | baseline)
    return described


def as_matrix(vectors):
    """Unit rows. A descriptor that could not be measured counts as a miss."""
    flat = np.ones(max(np.size(vector) for vector in vectors))
    return unit_length(np.array([flat if v is None else v.ravel() for v in vectors], np.float32))


def report(kind, quick):
    seed = SEEDS[quick]
    pieces = material.rhythms() if kind == "rhythm" else material.melodies(seed)
    step = 4 if quick else 1
    versions = [(name, v) for name, values in TRANSFORMATIONS[kind].items() for v in values[::step]]
    described = list(
        itertools.chain(*in_parallel(partial(describe_piece, kind, versions, seed), pieces))
    )
    families = np.repeat(np.arange(len(pieces)), len(versions))
    hits = {}
    for name in described[0]:
        vectors = as_matrix([row[name] for row in described])
        hits[name] = {method: classified(vectors, families, method) for method in CLASSIFIERS}
        hits[name] |= {method: retrieved(vectors, families, method) for method in DISTANCES}
    # By descriptor and method: a row for each piece, a column for each version.
    hits = {
        n: {m: h.reshape(len(pieces), -1) * 1.0 for m, h in by.items()} for n, by in hits.items()
    }
    _print_overall(kind, hits, len(described))
    _print_transformations(kind, hits, versions)
    _print_styles(kind, hits, np.array([piece.style for piece in pieces]))


def _print_overall(kind, hits, count):
    rows = [
        [name, *(intervals.mean(np.nanmean(h, axis=1)) for h in by.values())]
        for name, by in hits.items()
    ]
    title = f"{kind}: accuracy and recall (n = {count}; intervals resample the 30 pieces)"
    print_table(title, ["descriptor", *CLASSIFIERS, *DISTANCES], rows)


def _print_transformations(kind, hits, versions):
    names = np.array([name for name, _ in versions])
    for method in ("1-NN", "cosine"):
        rows = [
            [name, *(np.nanmean(by[method][:, names == t]) for t in TRANSFORMATIONS[kind])]
            for name, by in hits.items()
        ]
        print_table(f"{kind}: {method} by transformation", ["", *TRANSFORMATIONS[kind]], rows)
    rows = [
        [f"{name} {value}", *(by["1-NN"][:, column].mean() for by in hits.values())]
        for column, (name, value) in enumerate(versions)
    ]
    print_table(f"{kind}: 1-NN by value", ["value", *hits], rows)


def _print_styles(kind, hits, piece_styles):
    styles = list(dict.fromkeys(piece_styles))
    rows = [[n, *(by["1-NN"][piece_styles == s].mean() for s in styles)] for n, by in hits.items()]
    print_table(f"{kind}: 1-NN by style", ["", *styles], rows)
    # As in the paper, the pairs of each t-test are the combinations of descriptor and classifier.
    runs = np.array([by[method].mean(axis=1) for by in hits.values() for method in CLASSIFIERS])
    pairs = list(itertools.combinations(styles, 2))
    rows = []
    for pair in pairs:
        p = stats.ttest_rel(*(runs[:, piece_styles == s].mean(axis=1) for s in pair)).pvalue
        rows.append([*pair, f"{p:.2g}", "yes" if p < 0.05 / len(pairs) else "no"])
    print_table(f"{kind}: paired t-tests", ["style", "style", "p", "differ (Bonferroni)"], rows)
    is_poly = np.char.endswith(piece_styles, "(P)")
    mono, poly = runs[:, ~is_poly].mean(axis=1), runs[:, is_poly].mean(axis=1)
    row = [mono.mean(), poly.mean(), f"{stats.ttest_rel(mono, poly).pvalue:.2g}"]
    print_table(f"{kind}: by texture", ["monophonic", "polyphonic", "p"], [row])
