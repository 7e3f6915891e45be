"""Playing ability against listeners' ratings, known errors, and changes that should not matter."""

import subprocess
from statistics import fmean, pstdev

import numpy as np

from benchmarks import intervals, render
from benchmarks.harness import in_parallel, measured, options, print_table, read_labels, scores_of
from benchmarks.synthetic_bands import band
from collection.ability.measures import Measures
from collection.ability.ratings.consensus import Verdict, consensus, human_agreement
from collection.ability.ratings.fit import fit_weights, held_out
from collection.ability.terms import ABILITY, term_values
from collection.demo.band import play

# The weights are fitted on the first seeds' bands, and the scores are tested on the second's.
FITTING, TESTING = range(150), range(1000, 1200)
CHANGES = {
    "12 dB quieter": ("wav", [], ["-af", "volume=-12dB"]),
    "128 kbit/s MP3": ("mp3", [], ["-b:a", "128k"]),
    "48 kHz": ("wav", [], ["-ar", "48000"]),
    "mono": ("wav", [], ["-ac", "1"]),
    "looped four times": ("wav", ["-stream_loop", "3"], []),
}


def synthesised(seed):
    return measured(play(*band(seed)))


def changed(source, change, cache):
    ending, before, after = CHANGES[change]
    target = cache / f"changed-{source.stem}.{ending}"
    subprocess.run(
        ["ffmpeg", "-v", "error", "-y", *before, "-i", source, *after, target], check=True
    )
    try:
        return scores_of(measured(target)).ability
    finally:
        target.unlink()


def verdicts(path):
    return [Verdict(r["rater"], r["file"], float(r["rating"])) for r in read_labels(path)]


def standard(values):
    return (values - np.mean(values)) / np.std(values)


def rated(chosen, fitting):
    bands = sorted((chosen.data / "bands").glob("*.mp3"))
    sets = {"bands": {path.name: path for path in bands}}
    sets["learners"] = {midi.name: audio for midi, audio in render.learners(chosen).items()}
    measures, ratings, rows = {}, {}, []
    for name, files in sets.items():
        given = verdicts(chosen.data / name / "ratings.csv")
        means, humans = consensus(given), human_agreement(given)
        measures[name] = in_parallel(measured, files.values())
        ratings[name] = np.array([means[file] for file in files])
        rows.append([name, len(humans), fmean(humans), pstdev(humans)])
    print_table("One listener against the rest", ["", "raters", "mean Pearson", "sd"], rows)
    published = {
        r["file"]: float(r["mean_z"]) for r in read_labels(chosen.data / "bands/published.csv")
    }
    miss = np.abs(ratings["bands"] - [published[file] for file in sets["bands"]]).max()
    print(f"\nThe bands' mean z-scores are within {miss:.4f} of the published ones.")

    # A synthesised band's rating is its two errors together, and three count as one real one.
    errors = np.array([[band(s)[1].timing_error_ms, band(s)[1].pitch_error_cents] for s in FITTING])
    truth = -standard(2 * standard(np.log(errors[:, 0])) + standard(errors[:, 1]))
    terms = [
        np.array([term_values("ability", Measures.of(m)) for m in own])
        for own in (*measures.values(), fitting)
    ]
    terms = np.vstack([(t - t.mean(axis=0)) * w for t, w in zip(terms, (1, 1, 0.58), strict=True)])
    targets = np.concatenate([*map(standard, ratings.values()), 0.58 * truth])
    equal = np.ones(len(ABILITY))
    sums, start = held_out(terms, targets, equal), 0
    for name, own in measures.items():
        columns = {"ability, cross-validated": sums[start : start + len(own)]}
        start += len(own)
        for column in ("ability", "timing", "intonation"):
            columns[f"{column}, as released"] = [getattr(scores_of(m), column) for m in own]
        entropies = ("rhythm_entropy", "pitch_entropy", "section_rhythm_entropy")
        columns |= {column: [m[column] for m in own] for column in (*ABILITY, *entropies)}
        intervals.print_correlations(f"{name} (n = {len(own)})", columns, ratings[name])
    print("\nFitted weights:", fit_weights(terms, targets, equal).round(2).tolist())
    return bands, np.array([scores_of(m).ability for m in measures["bands"]])


def known_errors():
    measures = in_parallel(synthesised, TESTING)
    columns = {
        name: [getattr(scores_of(m), name) for m in measures] for name in ("timing", "intonation")
    }
    columns["rhythm_entropy"] = [m["rhythm_entropy"] for m in measures]
    for error in ("timing_error_ms", "pitch_error_cents"):
        truth = [-getattr(band(seed)[1], error) for seed in TESTING]
        intervals.print_correlations(f"Synthesised bands: less {error}", columns, truth)


def invariance(chosen, files, plain):
    rows = []
    for change in CHANGES:
        after = in_parallel(changed, files, [change] * len(files), [chosen.cache] * len(files))
        moves = np.abs(after - plain)
        rows.append([change, np.median(moves), moves.max(), int((moves > 3).sum())])
    title = f"Points that ability moves (n = {len(files)})"
    print_table(title, ["", "median", "most", "over 3"], rows)


if __name__ == "__main__":
    chosen = options(__doc__)
    files, plain = rated(chosen, in_parallel(synthesised, FITTING))
    known_errors()
    invariance(chosen, files, plain)
