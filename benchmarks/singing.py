"""Singers against listeners' ratings, alone and over their backing, on the held-out third.

With --development they are scored on the other two thirds instead.
"""

from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np

from benchmarks import intervals, mixes, sets
from benchmarks.harness import in_parallel, measured, options, print_table, scores_of, sound_of
from collection.ability.singing.lead_voice import track_lead_voice
from collection.ability.singing.ranks import SUMS, rank_sums
from collection.grouping.linked import groups
from collection.works import songs


def measure(cases):
    return in_parallel(measured, [case.path for case in cases])


def singing(found):
    return np.array([scores_of(own).singing or np.nan for own in found])


def against(scores, truth):
    has = np.isfinite(scores) & np.isfinite(truth)
    return intervals.spearman(scores[has], truth[has])


def scored(chosen, cases):
    return [case for case in cases if case.is_held_out != chosen.development]


def listeners(chosen):
    clips = scored(chosen, sets.singers(chosen.data, "clips"))
    truth = np.array([float(case.labels["rating"]) for case in clips])
    alone = singing(measure(clips))
    rows = [["Alone", intervals.share(np.isfinite(alone)), against(alone, truth), ""]]
    for decibels in mixes.BACKING_DB:
        mixed = singing(measure(scored(chosen, mixes.songs(chosen, decibels))))
        cells = intervals.share(np.isfinite(mixed)), against(mixed, truth), against(mixed, alone)
        rows.append([f"Backing at {decibels:+} dB", *cells])
    backings = singing(measure(scored(chosen, sets.backings(chosen.data))))
    rows.append(["The backing alone", intervals.share(np.isfinite(backings)), "", ""])
    print_table(f"Clips (n = {len(clips)})", ["", "scored", "listeners", "the voice alone"], rows)


def followed(voice, mix):
    """The shares of right frames among those tracked and among those sung, in stereo and mono."""
    alone, mixed = sound_of(voice), sound_of(mix)
    steps = np.arange(min(len(alone.rms), len(mixed.rms)) // 2)
    truth, shares = track_lead_voice(alone, steps)[0].cents, []
    for sound in (mixed, replace(mixed, side=None)):
        found = track_lead_voice(sound, steps)[0].cents
        right = np.sum(np.abs(found - truth) < 60)
        shares += [right / max(1, np.isfinite(own).sum()) for own in (found, truth)]
    return shares


def stereo(chosen):
    voices, rows = [case.path for case in scored(chosen, sets.singers(chosen.data, "clips"))], []
    for decibels in (0, 3):
        mixed = [case.path for case in scored(chosen, mixes.stereo_songs(chosen, decibels))]
        shares = np.transpose(in_parallel(followed, voices, mixed))
        rows.append([f"{decibels:+} dB", *map(intervals.mean, (*shares, shares[1] - shares[3]))])
    headings = ["", "precision", "recall", "precision in mono", "recall in mono", "gain in recall"]
    print_table(f"Frames of the voice, over stereo music (n = {len(voices)})", headings, rows)


def one_song(chosen):
    """Ten singers are too few to hold any out."""
    cases = sets.singers(chosen.data, "song")
    found, truth = measure(cases), np.array([float(case.labels["rating"]) for case in cases])
    columns = {f"-{total}": [-row[total] for row in rank_sums(found)] for total in SUMS}
    intervals.print_correlations("One song (n = 10)", {"singing": singing(found)} | columns, truth)
    outlines = dict(enumerate(own["sung_outline"] for own in found))
    pairs = songs.same_songs(list(combinations(outlines, 2)), outlines)
    print("Sizes of the works found:", [len(group) for group in groups(pairs)])


def records(chosen):
    found = [scores_of(own) for own in measure(sets.moods(chosen.data))]
    notes = Counter((own.singing is not None, own.singing_note) for own in found)
    print_table("Released tracks", ["scored", "note", "n"], [[*k, n] for k, n in notes.items()])
    print("Their singers' median:", np.median([own.singing for own in found if own.singing]))


if __name__ == "__main__":
    chosen = options(__doc__, library=True, development=True)
    for report in (listeners, stereo, one_song, records):
        report(chosen)
