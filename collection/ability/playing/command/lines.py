"""How quickly the leading line moves, and how freely the bass and the treble move apart."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from collection.ability.playing.command.pitch_roll import SEMITONES
from collection.features.arrays import FloatArray, unit_length
from collection.features.frontend.peaks import PEAK_RATE_HZ

_LEAD, _LOW, _HIGH = slice(22, 64), slice(0, 27), slice(34, None)  # Semitones of the roll.
_HARMONICS = sum(
    weight * np.eye(SEMITONES, k=-semitones, dtype=np.float32)
    for semitones, weight in ((0, 1), (12, 0.6), (19, 0.4), (24, 0.3))
)
_CLEAR = 0.15  # From this salience on, a note counts in full.
_BURST_FRAMES = round(2 * PEAK_RATE_HZ)
_NEXT_FRAMES = range(2, 11)  # A note is followed by those of the next half second.


def leading_notes(entries: FloatArray) -> FloatArray:
    """Return a roll of the entries that lead their moment, each with a strength up to 1."""
    salience = np.sqrt((entries @ _HARMONICS) * entries)[:, _LEAD]
    salience *= salience >= maximum_filter1d(salience, 3, axis=0)
    strongest = maximum_filter1d(salience.max(axis=1), 3)[:, None]
    return np.asarray(np.minimum(salience / _CLEAR, 1) * (salience / (strongest + 1e-6)) ** 2)


def lead_speed_hz(leading: FloatArray) -> float:
    """Count the changes of note a second in the line's quickest two seconds."""
    strengths = leading.max(axis=1)
    frames = np.flatnonzero((strengths == maximum_filter1d(strengths, 3)) & (strengths > 0.2))
    is_change = np.diff(leading[frames].argmax(axis=1)) % 12 != 0
    changes = is_change * np.minimum(strengths[frames[1:]], strengths[frames[:-1]])
    counts = np.bincount(frames[1:], changes, len(leading)).astype(float)
    return float(uniform_filter1d(counts, _BURST_FRAMES).max() * PEAK_RATE_HZ)


def melodic_share(leading: FloatArray) -> float:
    """Return the share of successive notes that move by a step or a third, as a line's do."""
    count = len(leading) - _NEXT_FRAMES[-1]
    later = np.sum([leading[frames : frames + count] for frames in _NEXT_FRAMES], axis=0)
    pairs = leading[:count].T @ later
    near = sum(np.trace(pairs, step) + np.trace(pairs, -step) for step in range(1, 5))
    return float(near / (pairs.sum() + 1))


def part_independence(entries: FloatArray) -> float:
    """Measure how far low and high pitches enter at their own times: 0 for block chords."""
    parts = gaussian_filter1d([entries[:, part].sum(axis=1) for part in (_LOW, _HIGH)], 1)
    low, high = unit_length(parts - parts.mean(axis=1, keepdims=True))
    return float(1 - low @ high)
