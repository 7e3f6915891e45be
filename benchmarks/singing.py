"""Following a voice through stereo music, and the singing paper's rank sums.

`training.singing` gives the figures of the score, since that is fitted to all the rated singers.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from benchmarks import intervals, mixes, sets
from benchmarks.harness import in_parallel, measured, options, print_table, sound_of
from collection.ability.singing.ranks import SUMS, rank_sums
from collection.features.learned.lead_voice import followed
from collection.grouping.linked import groups
from collection.works import songs


def recalls(voice, mix):
    """The shares of right frames among those tracked and among those sung, in stereo and mono."""
    alone, mixed = sound_of(voice), sound_of(mix)
    steps = np.arange(min(len(alone.rms), len(mixed.rms)) // 2)
    truth, shares = followed(alone, steps).track.cents, []
    for sound in (mixed, replace(mixed, side=None)):
        tracked = followed(sound, steps).track.cents
        right = np.sum(np.abs(tracked - truth) < 60)
        shares += [right / max(1, np.isfinite(cents).sum()) for cents in (tracked, truth)]
    return shares


def stereo(chosen):
    """The network never heard these voices."""
    voices, rows = [c.path for c in sets.singers(chosen.data, "clips") if c.is_held_out], []
    for decibels in (0, 3):
        mixed = [case.path for case in mixes.stereo_songs(chosen, decibels) if case.is_held_out]
        shares = np.transpose(in_parallel(recalls, voices, mixed))
        rows.append([f"{decibels:+} dB", *map(intervals.mean, (*shares, shares[1] - shares[3]))])
    headings = ["", "precision", "recall", "precision in mono", "recall in mono", "gain in recall"]
    print_table(f"Frames of the voice, over stereo music (n = {len(voices)})", headings, rows)


def one_song(chosen):
    cases = sets.singers(chosen.data, "song")
    singers = in_parallel(measured, [case.path for case in cases])
    truth = np.array([float(case.labels["rating"]) for case in cases])
    columns = {f"-{total}": [-row[total] for row in rank_sums(singers)] for total in SUMS}
    intervals.print_correlations("One song (n = 10)", columns, truth)
    outlines = dict(enumerate(singer["sung_outline"] for singer in singers))
    pairs = songs.same_songs(list(combinations(outlines, 2)), outlines)
    print("Sizes of the works found:", [len(group) for group in groups(pairs)])


if __name__ == "__main__":
    chosen = options(__doc__, library=True)
    for report in (stereo, one_song):
        report(chosen)
