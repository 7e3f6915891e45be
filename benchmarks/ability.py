"""What the released model of `ability` costs, and how it does on music that it was not fitted to.

`python -m training.ability` prints its cross-validated figures on the labelled sets.
"""

import time
from statistics import fmean, pstdev

import numpy as np

from benchmarks import intervals, mixes, sets
from benchmarks.harness import in_parallel, measured, options, print_table, read_labels, sound_of
from collection.ability.measures import Measures
from collection.ability.playing.family import describe_playing, plain_measures
from collection.ability.ratings.consensus import Verdict, consensus, human_agreement
from collection.ability.ratings.fit import calibrate
from collection.ability.score import score, term_values
from collection.ability.terms import WEIGHTS
from collection.features.frontend.framing import RATE_HZ
from collection.pipeline.extract.describing import describe

TRIALS = 1000
TIMED_TRACKS, TIMED_S = 10, 240


def listeners(data):
    rows = read_labels(data / "bands/ratings.csv")
    given = [Verdict(row["rater"], row["file"], float(row["rating"])) for row in rows]
    means, humans = consensus(given), human_agreement(given)
    published = {r["file"]: float(r["mean_z"]) for r in read_labels(data / "bands/published.csv")}
    print(f"\nOne listener against the rest: {fmean(humans):.2f}, sd {pstdev(humans):.2f}.")
    print(f"Mean z-scores are within {max(abs(means[f] - z) for f, z in published.items()):.4f}.")


def whole_and_halves(path):
    samples = mixes.read(path)
    return [Measures.of(measured(part)) for part in (samples, *np.array_split(samples, 2))]


def full_length(tracks):
    """Two halves of one performance are played as well as each other, so their gap is error."""
    scored = [[score(measures) for measures in track] for track in tracks]
    scored = [track for track in scored if all(part.ability for part in track)]
    gaps = [abs(first.ability - second.ability) for _, first, second in scored]
    wholes = [whole for whole, *_ in scored]
    sureness = [whole.ability_confidence for whole in wholes]
    rows = [
        ["Points between the two halves", intervals.bootstrapped(np.mean, gaps, digits=1)],
        ["Confidence against that gap, Spearman", intervals.spearman(sureness, gaps)],
        ["Flagged as machine-timed", intervals.share([w.is_machine_timed for w in wholes])],
    ]
    print_table(f"Game music, nearly all sequenced (n = {len(scored)})", ["", ""], rows)


def noise_passes(terms, count):
    chance = np.random.default_rng(count)
    draws = (chance.choice(terms, count, replace=False) for _ in range(TRIALS))
    fits = (
        calibrate(rows, chance.integers(1, 6, count) * 1.0, WEIGHTS["ability"]) for rows in draws
    )
    return [
        count,
        TRIALS,
        intervals.bootstrapped(np.mean, [f.is_convincing for f in fits], digits=3),
    ]


def random_ratings(tracks):
    terms = np.array(
        [term_values("ability", whole) for whole, *_ in tracks if score(whole).ability]
    )
    rows = in_parallel(noise_passes, [terms] * 3, (12, 25, 50))
    print_table("Random stars that pass as a calibration", ["tracks", "trials", "share"], rows)


def added_seconds(path):
    """Time what the model's measures add to the plain ones, once all else has been computed."""
    sound = sound_of(np.resize(mixes.read(path), TIMED_S * RATE_HZ))
    describe(sound, ["rhythm", "harmony"])
    plain_measures(sound)
    times = [time.process_time()]
    for measure in (plain_measures, describe_playing):
        described = measure(sound)
        times.append(time.process_time())
    assert described.timing_fault is not None
    return float(np.diff(times, 2)[0])


if __name__ == "__main__":
    chosen = options(__doc__, library=True)
    paths = [case.path for case in sets.game_music(chosen.library)]
    listeners(chosen.data)
    tracks = in_parallel(whole_and_halves, paths)
    full_length(tracks)
    random_ratings(tracks)
    seconds = in_parallel(added_seconds, paths[: TIMED_TRACKS + 1], workers=1)[1:]
    figure = intervals.bootstrapped(np.median, seconds, digits=3)
    print_table("Added CPU seconds for four minutes", ["n", "median"], [[len(seconds), figure]])
