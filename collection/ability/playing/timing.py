"""How evenly the notes fall.

Each note is compared with the notes a beat before and after it, never with an ideal grid. Swing
and laid-back playing shift all three alike, so they cancel, and so does the density of the notes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from collection.ability.playing.notes import Notes, nearest
from collection.features.arrays import FloatArray

FEWEST_NOTES = 8
PARTNER_S = 0.12  # A note further than this from its place is another note.
LARGEST_ERROR_S = 0.05  # Wilder notes count as this, so that a fill cannot outweigh a bar.
HESITATION_S = (0.12, 0.16)  # Off the grid by this much is perhaps one, and surely one.
TEMPO_STEP_S = 4
DELIBERATE_CHANGE = 0.12  # A larger step between local tempi is a new tempo.


@dataclass(frozen=True)
class Errors:
    """The timing error of each note that has a partner one beat away."""

    times_s: FloatArray
    sizes_s: FloatArray
    weights: FloatArray

    def mean_s(self) -> float | None:
        if len(self.times_s) < FEWEST_NOTES:
            return None
        return float(np.average(self.sizes_s, weights=self.weights))


def weighted_quantile(values: FloatArray, weights: FloatArray, share: float) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), share * weights.sum())])


def accented(notes: Notes, *, faintest: float = 0.3, closest_s: float = 0.1) -> Notes:
    """The notes that stand out, a spread chord counting once."""
    chosen = np.flatnonzero(notes.heights > faintest)
    heights, is_close = notes.heights[chosen], np.diff(notes.times_s[chosen]) < closest_s
    is_kept = np.ones(len(chosen), bool)
    is_kept[1:] &= ~(is_close & (heights[1:] <= heights[:-1]))
    is_kept[:-1] &= ~(is_close & (heights[:-1] < heights[1:]))
    chosen = chosen[is_kept]
    return Notes(notes.times_s[chosen], notes.heights[chosen], notes.beats_s[chosen])


def _beats_ahead(notes: Notes) -> tuple[Errors, FloatArray]:
    """Return how late each note's partner comes one beat later, and the length of that beat."""
    times_s = notes.times_s
    ahead = nearest(times_s, times_s + notes.beats_s)
    late_s = times_s[ahead] - times_s - notes.beats_s
    has = np.abs(late_s) < PARTNER_S
    weights = notes.heights * notes.heights[ahead]
    return Errors(times_s[has], late_s[has], weights[has]), notes.beats_s[has]


def off_beat_errors(notes: Notes) -> Errors:
    """How far from one beat later the next note in the same place falls."""
    late = _beats_ahead(notes)[0]
    return Errors(late.times_s, np.minimum(np.abs(late.sizes_s), LARGEST_ERROR_S), late.weights)


def uneven_beats(notes: Notes) -> Errors:
    """How much two successive beats differ in length, which no gradual change of tempo affects."""
    times_s, beats_s = notes.times_s, notes.beats_s
    ahead, behind = nearest(times_s, times_s + beats_s), nearest(times_s, times_s - beats_s)
    after_s, before_s = times_s[ahead] - times_s, times_s - times_s[behind]
    has = np.maximum(np.abs(after_s - beats_s), np.abs(before_s - beats_s)) < PARTNER_S
    weights = notes.heights * notes.heights[ahead] * notes.heights[behind]
    return Errors(times_s[has], np.abs(after_s - before_s)[has].clip(0, PARTNER_S), weights[has])


def tempo_wander(notes: Notes) -> float | None:
    """The usual change of tempo from one TEMPO_STEP_S to the next, as a share of the tempo."""
    late, beats_s = _beats_ahead(notes)
    if not len(beats_s):
        return None
    # A window starts every second, so that it does not matter where the track does.
    starts_s, lengths_s = np.arange(late.times_s[-1] - TEMPO_STEP_S + 1), beats_s + late.sizes_s
    spans = late.times_s.searchsorted([starts_s, starts_s + TEMPO_STEP_S]).T
    local = np.log(
        [
            weighted_quantile(lengths_s[a:b], late.weights[a:b], 0.5) if b - a > 1 else np.nan
            for a, b in spans
        ]
    )
    changes = np.abs(local[TEMPO_STEP_S:] - local[:-TEMPO_STEP_S])
    changes = changes[changes < DELIBERATE_CHANGE]
    return float(np.minimum(changes, 0.05).mean()) if len(changes) else None


def tightest_error_s(notes: Notes) -> float | None:
    """The error that the best third of the notes stay within. A sequencer's is about nothing."""
    errors = uneven_beats(notes)
    if len(errors.times_s) < 2 * FEWEST_NOTES:
        return None
    return weighted_quantile(errors.sizes_s, errors.weights, 1 / 3)


def hesitations(notes: Notes) -> FloatArray:
    """Rows of start_s, end_s and certainty: long gaps after which the music is off the grid.

    A written rest or a held note lasts a whole number of the steps around it.
    """
    intervals_s = np.diff(notes.times_s)
    steps_s = notes.beats_s[1:, None] / np.array([1, 2, 3, 4])
    counts = intervals_s[:, None] / steps_s
    misfits = np.abs(counts - np.maximum(np.rint(counts), 1))
    step = uniform_filter1d(np.minimum(misfits, 0.3), 15, axis=0).argmin(axis=1)[:, None]
    misfits_s = np.take_along_axis(misfits * steps_s, step, axis=1)[:, 0]
    is_long = intervals_s > 1.15 * median_filter(intervals_s, 9)
    # Past a few beats nobody is counting: that is a pause between sections.
    late = np.flatnonzero(is_long & (misfits_s > HESITATION_S[0]) & (intervals_s < 4))
    certainty = np.interp(misfits_s[late], HESITATION_S, (0, 1))
    return np.column_stack([notes.times_s[late], notes.times_s[late + 1], certainty])
