"""A small convolutional network that gives each frame a sung pitch or none, in NumPy.

It sharpens the partials, stacks each candidate pitch's harmonics as Bittner and others do, and
follows them in time. A second branch hears two seconds at once, to tell a voice from a horn.
`python -m training.voice` fits it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided

from collection.features.arrays import FloatArray
from collection.features.fitted import read_fitted
from collection.features.voice.spectrogram import BIN_HZ, BINS, BINS_PER_OCTAVE

PITCHES = 4 * BINS_PER_OCTAVE  # From 70 Hz to 1,100.
PITCH_CENTS = 1200 * np.log2(BIN_HZ[BINS_PER_OCTAVE:][:PITCHES] / 440)
HARMONICS = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12)
FIRST_BINS = [round(BINS_PER_OCTAVE * (1 + np.log2(harmonic))) for harmonic in HARMONICS]
SPARE_BINS = FIRST_BINS[-1] + PITCHES - BINS  # The highest harmonics lie beyond the spectrogram.
EARLY_DILATIONS, CONTEXT_DILATIONS, LATE_DILATIONS = (1, 2), (1, 2, 4, 8, 16), (4, 1)
REACH = 1 + sum(EARLY_DILATIONS + CONTEXT_DILATIONS + LATE_DILATIONS)  # Frames on either side.


def _through(layer: FloatArray, rows: FloatArray) -> FloatArray:
    """Apply a matrix whose last row is the bias, along the last axis."""
    flat = rows.reshape(-1, rows.shape[-1]) @ layer[:-1]
    flat += layer[-1]
    return np.asarray(flat.reshape(*rows.shape[:-1], -1))


def _along_time(layer: FloatArray, rows: FloatArray, step: int) -> FloatArray:
    """Convolve each frame with those `step` before and after it, and rectify."""
    before, at, after = np.split(layer[:-1], 3)
    flat = rows.reshape(-1, rows.shape[-1])
    shift = step * len(flat) // len(rows)
    sums = flat @ at
    sums[shift:] += flat[:-shift] @ before
    sums[:-shift] += flat[shift:] @ after
    sums += layer[-1]
    return np.asarray(np.maximum(sums, 0, out=sums).reshape(*rows.shape[:-1], -1))


def _convolved(layer: FloatArray, cells: FloatArray, step: int) -> FloatArray:
    """Do the same with each bin's two neighbours beside it."""
    padded = np.pad(cells, ((0, 0), (1, 1), (0, 0)))
    shape = (*cells.shape[:2], 3 * cells.shape[2])
    return _along_time(layer, as_strided(padded, shape, padded.strides), step)


@dataclass(frozen=True, eq=False)
class VoiceNetwork:
    """`early`, `context` and `late` hold a layer for each of their dilations."""

    sharpen: FloatArray
    narrow: FloatArray
    harmonics: FloatArray
    register: FloatArray  # What is added to each candidate pitch.
    early: FloatArray
    pooled: FloatArray
    context: FloatArray
    advice: FloatArray
    late: FloatArray
    pitch: FloatArray
    rest: FloatArray

    def logits(self, inputs: FloatArray) -> FloatArray:
        """Return for each frame a logit for each of the PITCHES, and last for there being none."""
        partials = _through(self.narrow, _convolved(self.sharpen, inputs, 1))
        partials = np.pad(partials, ((0, 0), (0, SPARE_BINS), (0, 0)))
        stacked = np.take(partials, np.arange(PITCHES)[:, None] + FIRST_BINS, axis=1)
        stacked = stacked.reshape(len(inputs), PITCHES, -1)
        cells = np.maximum(_through(self.harmonics, stacked) + self.register, 0)
        for layer, step in zip(self.early, EARLY_DILATIONS, strict=True):
            cells += _convolved(layer, cells, step)
        frames = np.maximum(_through(self.pooled, cells.max(axis=1)), 0)
        for layer, step in zip(self.context, CONTEXT_DILATIONS, strict=True):
            frames += _along_time(layer, frames, step)
        cells += _through(self.advice, frames)[:, None]
        for layer, step in zip(self.late, LATE_DILATIONS, strict=True):
            cells += _convolved(layer, cells, step)
        return np.hstack([_through(self.pitch, cells)[..., 0], _through(self.rest, frames)])


@cache
def released_network() -> VoiceNetwork:
    stored = read_fitted("collection.features.voice", "network.json")
    return VoiceNetwork(**{name: np.array(layer, np.float32) for name, layer in stored.items()})
