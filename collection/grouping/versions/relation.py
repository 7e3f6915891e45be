"""Decides how two recordings are related, by comparing them along their whole length."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import BoolArray, FloatArray
from collection.grouping.copies import MOST_SPEED_ERROR
from collection.grouping.versions.differences import STEP, STEP_S, Differences, differences
from collection.grouping.versions.kinds import Relation
from collection.grouping.versions.offsets import (
    BLOCK,
    HOP,
    RATE_HZ,
    Audio,
    Offsets,
    offsets_in,
)

SHORTEST_S, LONGEST_S = 6.0, 30 * 60
LEAST_CORRELATION, MOST_JITTER = 0.25, 0.3  # No two takes keep within that many frames: 5 ms.
LEAST_SHARED = 0.55  # Of the shorter one's blocks.
SHORTEST_CUT_S = 0.5  # A CD that skips loses less.
END_S = 1.5  # Rips of one track begin and fade in their own ways.
# Shares of the sound of three steps. More is needed of files that show a trace of a difference for
# a quarter of their length, or for half.
PLAINLY_UNLIKE, SURELY_UNLIKE, TRACE = (0.05, 0.1, 0.125), 0.25, 0.001
PHRASE, FAINT_VOICE = 16, 0.06  # Over so many steps, this share is enough if it goes one way.
BRIEF = 0.12  # Of the length. Words that are bleeped or reversed take less.
LOOSE = 0.08  # Two dance tracks can keep in step, but they differ by this much throughout.
ONE_SIDED = 4.0
_TRIAL_S = 30  # So much of a long recording tells whether another speed is worth trying.


def relation(first: Audio, second: Audio, *, is_as_long: bool = False) -> Relation:
    """With `is_as_long`, whatever only one of them has at its ends is known to be faint."""
    shorter, longer = sorted((first, second), key=lambda audio: audio.duration_s)
    if shorter.duration_s < SHORTEST_S:
        return Relation.UNRELATED
    of_shorter, of_longer = Relation.FIRST_IS_VERSION, Relation.SECOND_IS_VERSION
    if shorter is second:
        of_shorter, of_longer = of_longer, of_shorter
    shorter, offsets = _at_one_speed(longer, shorter)
    is_shared = _shared(offsets)
    if is_shared.mean() < LEAST_SHARED:
        return Relation.UNRELATED
    starts = BLOCK * np.arange(len(is_shared), dtype=float)
    found = differences(longer, shorter, starts, offsets.frames)
    is_usually_unlike = np.quantile(found.unlike[is_shared.repeat(BLOCK // STEP)], 0.25) > LOOSE
    sides = found.only_in_longer.sum(), found.only_in_shorter.sum()
    if is_usually_unlike and not is_as_long and not _is_one_sided(*sides):
        return Relation.SAME_BACKING
    is_unlike = _unlike(found)
    times_s = STEP_S * (np.arange(len(is_unlike)) + 0.5)
    places_s = times_s + np.repeat(offsets.frames, BLOCK // STEP) * HOP / RATE_HZ
    is_inside = np.ones(len(is_unlike), bool)
    for at_s, audio in ((times_s, shorter), (places_s, longer)):
        end_s = END_S + 0.02 * audio.duration_s
        is_inside &= (at_s > END_S) & (at_s < audio.duration_s - end_s)
    is_unlike &= is_inside
    is_cut = _is_cut(offsets, is_shared)
    is_trimmed = not is_as_long and longer.duration_s - shorter.duration_s > 2 * END_S
    if not is_unlike.any():
        return of_shorter if is_cut or is_trimmed else Relation.COPY
    lacked, added = (
        side[is_unlike].sum() for side in (found.only_in_longer, found.only_in_shorter)
    )
    is_brief = is_unlike.mean() < BRIEF + 2 * (len(offsets.runs) - 1) / len(is_shared)
    if not is_brief and not _is_one_sided(lacked, added):
        return Relation.SAME_BACKING
    is_fuller = added > lacked and not (is_brief and (is_cut or is_trimmed))
    return of_longer if is_fuller else of_shorter


def _unlike(found: Differences) -> BoolArray:
    """Tell which steps differ by more than these files' encoders explain.

    An encoder's errors go both ways at once, so a difference that goes one way needs less.
    """
    unlike, lacked, added = (uniform_filter1d(shares, 3) for shares in vars(found).values())
    lower, middle, upper = np.quantile(unlike, [0.25, 0.5, 0.75])
    least = PLAINLY_UNLIKE[int(upper > TRACE) + int(middle > TRACE)]
    low, high = np.minimum(SURELY_UNLIKE, least + np.array([6 * lower, 4 * upper]))
    is_plain = unlike > np.where(_is_one_sided(lacked, added), min(low, high), high)
    unlike, lacked, added = (uniform_filter1d(shares, PHRASE) for shares in vars(found).values())
    is_faint = np.minimum(unlike, np.abs(lacked - added)) > FAINT_VOICE + 8 * np.minimum(
        lacked, added
    )
    return np.asarray(is_plain | is_faint)


def _is_one_sided(lacked: FloatArray, added: FloatArray) -> BoolArray:
    return np.asarray(np.maximum(lacked, added) > ONE_SIDED * np.minimum(lacked, added))


def _shared(offsets: Offsets) -> BoolArray:
    """Tell which blocks are alike, and keep exactly in step with one beside them."""
    is_alike = offsets.correlations > LEAST_CORRELATION
    in_step = is_alike[1:] & is_alike[:-1] & (np.abs(np.diff(offsets.frames)) < MOST_JITTER)
    return np.asarray(np.append(in_step, False) | np.append(False, in_step))


def _is_cut(offsets: Offsets, is_shared: BoolArray) -> bool:
    return bool(np.ptp(offsets.frames[is_shared]) * HOP / RATE_HZ > SHORTEST_CUT_S)


def _at_one_speed(longer: Audio, shorter: Audio) -> tuple[Audio, Offsets]:
    """Undo the error of a tape or a turntable, which shows as offsets that grow evenly."""
    best = _near_speed(longer, shorter, 1)
    ratio = longer.duration_s / shorter.duration_s
    trial = shorter.middle(_TRIAL_S) if shorter.duration_s > 3 * _TRIAL_S else None
    for speed in (ratio, 1.006, 1.012, 1.018) if ratio < 1 + 2 * MOST_SPEED_ERROR else ():
        if _shared(best[1]).mean() >= LEAST_SHARED:
            break
        if trial is None or _shared(_near_speed(longer, trial, speed)[1]).any():
            best = max(best, _near_speed(longer, shorter, speed), key=_likeness)
    return best


def _near_speed(longer: Audio, shorter: Audio, speed: float) -> tuple[Audio, Offsets]:
    """Try one speed, and correct it by the drift that remains."""
    tried = shorter if speed == 1 else shorter.stretched(speed)
    offsets = offsets_in(longer, tried)
    drift = float(np.median(np.diff(offsets.frames))) / BLOCK
    if not 1e-4 < abs(drift) < MOST_SPEED_ERROR:
        return tried, offsets
    corrected = shorter.stretched(speed * (1 + drift))
    return max((tried, offsets), (corrected, offsets_in(longer, corrected)), key=_likeness)


def _likeness(aligned: tuple[Audio, Offsets]) -> float:
    return float(aligned[1].correlations.mean())
