"""Ways to spoil a take. An amount of 1 is a fault that any listener would notice."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import median_filter

from collection.features.arrays import FloatArray
from training.ability.takes import DRUMS, Take

_END_S = 1e4


def _slowness(onsets_s: FloatArray) -> FloatArray:
    """Return how much larger an error must be at each chord, to be noticed as much as at 4 Hz."""
    intervals_s = median_filter(np.gradient(onsets_s), 9, mode="nearest")
    return np.asarray(np.sqrt(intervals_s / 0.25).clip(0.7, 1.6))


def uneven(take: Take, amount: float, chance: Generator) -> Take:
    """Play each chord early or late, all its notes together."""
    numbers, onsets_s = take.chords()
    return take.delayed(chance.normal(0, 0.032 * amount * _slowness(onsets_s))[numbers])


def ragged(take: Take, amount: float, chance: Generator) -> Take:
    """Scatter the notes of each chord around its proper time."""
    numbers, _ = take.chords()
    delays_s = chance.laplace(0, 0.03 * amount, len(numbers))
    means_s = np.bincount(numbers, delays_s) / np.bincount(numbers)
    return take.delayed(delays_s - means_s[numbers])


def drifting(take: Take, amount: float, chance: Generator) -> Take:
    """Lurch to another tempo about every second. Music with drums needs far less to show it."""
    before_s = np.append(0, np.cumsum(chance.uniform(0.4, 1.4, 200)))
    spread = amount * (0.07 if (take.parts == DRUMS).any() else 0.25)
    lengths_s = np.diff(before_s) * np.exp(chance.normal(0, spread, 200))
    return take.warped(before_s, np.append(0, np.cumsum(lengths_s)))


def late_part(take: Take, amount: float, chance: Generator) -> Take:
    """Let one hand or one player fall behind the others and catch up, again and again."""
    parts = np.unique(take.parts)
    is_late = take.parts == chance.choice(parts)
    if len(parts) == 1:
        is_late = (take.pitches < np.median(take.pitches)) ^ (chance.random() < 0.3)
    knots_s = np.arange(0, take.starts_s.max() + 1, 0.5)
    delays_s = amount * chance.normal(0.06, 0.04, len(knots_s))
    return take.delayed(is_late * np.interp(take.starts_s, knots_s, delays_s))


def stalled(take: Take, amount: float, chance: Generator) -> tuple[Take, FloatArray]:
    """Stop before some chords, with the keys down. Also return when each of those chords comes."""
    onsets_s = take.chords()[1][2:]
    count = min(len(onsets_s), max(1, round(amount * take.starts_s.max() / 7)))
    stops_s = np.sort(chance.choice(onsets_s, count, replace=False))
    waited_s = np.cumsum(np.exp(chance.uniform(np.log(0.25), np.log(1.5), count)))
    before_s = np.r_[-1, np.column_stack([stops_s - 0.02, stops_s - 0.01]).ravel(), _END_S]
    delays_s = np.repeat(np.append(0, waited_s), 2)
    return take.warped(before_s, before_s + delays_s), stops_s + waited_s


def bumpy(take: Take, amount: float, chance: Generator) -> Take:
    """Strike each chord, and each note in it, too hard or too softly."""
    numbers, onsets_s = take.chords()
    errors = chance.normal(0, 0.24, len(onsets_s))[numbers] + chance.normal(0, 0.14, len(numbers))
    return replace(take, velocities=take.velocities * np.exp(amount * errors))


def sour(take: Take, amount: float, chance: Generator) -> Take:
    """Play the notes out of tune: each by itself, or as on an instrument that is badly tuned."""
    is_instrument = chance.random() < 0.4
    keys = (
        (take.pitches.astype(int) + 128 * take.parts)
        if is_instrument
        else np.arange(len(take.parts))
    )
    errors = chance.normal(0, 0.25 * amount, keys.max() + 1)[keys]
    return replace(take, pitches=take.pitches + errors * (take.parts != DRUMS))


def fumbled(take: Take, amount: float, chance: Generator) -> Take:
    """Jitter every note, stop at any instant, and hit wrong keys. Nothing is fitted to this."""
    count, length_s = len(take.starts_s), take.starts_s.max()
    stops_s = np.sort(chance.uniform(3, length_s, round(7 * amount * length_s / 60)))
    delays_s = np.repeat(np.append(0, np.cumsum(chance.uniform(0.3, 1.2, len(stops_s)))), 2)
    before_s = np.r_[-1, np.column_stack([stops_s, stops_s + 1e-6]).ravel(), _END_S]
    slips = chance.choice((-2, -1, 1, 2), count) * (chance.random(count) < 0.05 * amount)
    stopped = replace(take.warped(before_s, before_s + delays_s), pitches=take.pitches + slips)
    return stopped.delayed(chance.normal(0, 0.04 * amount, count))


def restarted(take: Take, amount: float, chance: Generator) -> Take:
    """Break off, go back a few notes, and play them again. It is only tested on."""
    for _ in range(round(amount * take.starts_s.max() / 7)):
        numbers, onsets_s = take.chords()
        failed = int(chance.integers(5, len(onsets_s) - 1))
        first = failed - int(chance.integers(1, 5))
        delay_s = onsets_s[failed] - onsets_s[first] + chance.uniform(0.25, 0.8)
        tried, again = np.flatnonzero(numbers <= failed), np.flatnonzero(numbers >= first)
        delays_s = np.append(np.zeros(len(tried)), np.full(len(again), delay_s))
        pedal = take.pedal + np.outer(take.pedal[:, 0] > onsets_s[failed], (delay_s, 0))
        take = replace(take.chosen(np.append(tried, again)).delayed(delays_s), pedal=pedal)
    return take


WAYS: dict[str, Callable[[Take, float, Generator], Take]] = {
    "uneven": uneven,
    "ragged": ragged,
    "drifting": drifting,
    "late part": late_part,
    "bumpy": bumpy,
    "sour": sour,
}
