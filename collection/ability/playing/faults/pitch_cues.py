"""What the network for intonation is told about each block of the held partials."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from collection.ability.playing.intonation import LOWEST_CENTS
from collection.ability.playing.partials import partials
from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.peaks import PEAK_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.kernel import kernel

BLOCK = 6  # Frames: 0.28 s.
BLOCK_S = BLOCK / PEAK_RATE_HZ
REFERENCE_BLOCKS = (9, 55)  # The semitone grid is fitted to a few notes, and to fifteen seconds.
STEADY_CENTS = 3.0  # A partial that is this near its own mean is not being bent or sung.
_BINS = 50  # To the semitone.
_REGISTER_EDGES_CENTS = (-200.0, 1500.0)
_TURNS = np.exp(2j * np.pi * (np.arange(_BINS) + 0.5) / _BINS)


@kernel
def _count(centres: FloatArray, cents: FloatArray, weights: FloatArray, out: FloatArray) -> None:
    """Sum the partials by block, register, steadiness, and place within the semitone."""
    for t in range(len(cents)):
        for i in range(cents.shape[1]):
            centre = centres[t, i]
            if weights[t, i] > 0 and centre > LOWEST_CENTS:
                register = int(centre > _REGISTER_EDGES_CENTS[0])
                register += int(centre > _REGISTER_EDGES_CENTS[1])
                is_steady = int(abs(centre - cents[t, i]) < STEADY_CENTS)
                place = int((centre - LOWEST_CENTS) * _BINS / 100) % _BINS
                out[t // BLOCK, register, is_steady, place] += np.sqrt(weights[t, i])


def pitch_cues(sound: Sound) -> FloatArray:
    """Return a row for each BLOCK, whose first value says how much held sound it has."""
    held = partials(sound)
    counts = np.zeros((-(-len(sound.peaks.cents) // BLOCK), 6, _BINS), np.float32)
    _count(held.centre_cents, sound.peaks.cents, held.note_weights, counts.reshape(-1, 3, 2, _BINS))
    weights = counts.sum(axis=2)
    total = weights.sum(axis=1)
    floor = 0.03 * total.mean() + TINY
    # The first two Fourier terms of each histogram give its centre and its sharpness.
    first, second = (counts @ np.column_stack([_TURNS, _TURNS**2])).transpose(2, 0, 1)
    whole = first.sum(axis=1)
    columns = [
        total / (total + total.mean() + TINY),
        np.log1p(total),
        weights / (total[:, None] + floor),
    ]
    columns += [np.abs(terms) / (weights + floor) for terms in (first, second)]
    columns.append(np.abs(whole) / (total + floor))
    for blocks in REFERENCE_BLOCKS:
        grid = np.exp(-1j * np.angle(uniform_filter1d(whole, blocks)))[:, None]
        columns.append((first * grid).real / (weights + floor))
    columns.append((second * grid**2).real / (weights + floor))
    columns.append(np.abs((whole * grid[:, 0]).imag) / (total + floor))
    return np.column_stack(columns).astype(np.float32)
