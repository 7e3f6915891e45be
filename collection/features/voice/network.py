"""A small convolutional network that gives each frame a sung pitch or none.

It sharpens the partials, stacks each candidate pitch's harmonics as Bittner and others do, and
follows them in time. A second branch hears two seconds at once, to tell a voice from a horn.
`python -m training.voice` fits it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.fitted import read_fitted
from collection.features.kernel import kernel
from collection.features.voice.spectrogram import BIN_HZ, BINS, BINS_PER_OCTAVE

PITCHES = 4 * BINS_PER_OCTAVE  # From 70 Hz to 1,100.
PITCH_CENTS = 1200 * np.log2(BIN_HZ[BINS_PER_OCTAVE:][:PITCHES] / 440)
HARMONICS = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12)
FIRST_BINS = [round(BINS_PER_OCTAVE * (1 + np.log2(harmonic))) for harmonic in HARMONICS]
SPARE_BINS = FIRST_BINS[-1] + PITCHES - BINS  # The highest harmonics lie beyond the spectrogram.
EARLY_DILATIONS, CONTEXT_DILATIONS, LATE_DILATIONS = (1, 2), (1, 2, 4, 8, 16), (4, 1)
REACH = 1 + sum(EARLY_DILATIONS + CONTEXT_DILATIONS + LATE_DILATIONS)  # Frames on either side.


def _through(layer: FloatArray, channels: FloatArray) -> FloatArray:
    """Apply a matrix whose last row is the bias, along the first axis."""
    flat = layer[:-1].T @ channels.reshape(len(channels), -1)
    flat += layer[-1][:, None]
    return np.asarray(flat.reshape(-1, *channels.shape[1:]))


def _along_time(layer: FloatArray, frames: FloatArray, step: int) -> FloatArray:
    """Convolve each frame with those `step` before and after it, and rectify."""
    padded, count = np.pad(frames, ((0, 0), (step, step))), frames.shape[1]
    taps = np.vstack([padded[:, tap * step :][:, :count] for tap in range(3)])
    return np.asarray(np.maximum(_through(layer, taps), 0))


@kernel
def _add_convolution(weights: FloatArray, padded: FloatArray, step: int, out: FloatArray) -> None:
    """Add to each cell the sum over three frames and three bins. NumPy takes twice as long."""
    for t in range(out.shape[1]):
        for output in range(0, len(out), 2):  # Two at a time share their reads.
            first, second = out[output, t], out[output + 1, t]
            for channel in range(len(padded)):
                of_first, of_second = weights[output, channel], weights[output + 1, channel]
                for k in range(len(first)):
                    to_first = to_second = np.float32(0)
                    for i in range(3):
                        for j in range(3):
                            cell = padded[channel, t + i * step, k + j]
                            to_first += of_first[i, j] * cell
                            to_second += of_second[i, j] * cell
                    first[k] += to_first
                    second[k] += to_second


def _convolved(layer: FloatArray, cells: FloatArray, step: int) -> FloatArray:
    """Do as `_along_time` does, with each bin's two neighbours beside it."""
    weights = layer[:-1].reshape(3, 3, len(cells), -1).transpose(3, 2, 0, 1).copy()
    assert len(weights) % 2 == 0, "The kernel takes its outputs in pairs."
    padded = np.pad(cells, ((0, 0), (step, step), (1, 1)))
    sums = np.full((len(weights), *cells.shape[1:]), layer[-1][:, None, None])
    _add_convolution(weights, np.ascontiguousarray(padded), step, sums)
    return np.asarray(sums.clip(0, np.inf, out=sums))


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
        """Return for each frame a logit for each of the PITCHES, and last for there being none.

        `inputs` is by frame, bin and channel. The layers put the channel first, which is quicker.
        """
        partials = _through(self.narrow, _convolved(self.sharpen, inputs.transpose(2, 0, 1), 1))
        partials = np.pad(partials, ((0, 0), (0, 0), (0, SPARE_BINS)))
        stacked = np.vstack([partials[:, :, first : first + PITCHES] for first in FIRST_BINS])
        cells = np.maximum(_through(self.harmonics, stacked) + self.register.T[:, None], 0)
        for layer, step in zip(self.early, EARLY_DILATIONS, strict=True):
            cells += _convolved(layer, cells, step)
        frames = np.maximum(_through(self.pooled, cells.max(axis=2)), 0)
        for layer, step in zip(self.context, CONTEXT_DILATIONS, strict=True):
            frames += _along_time(layer, frames, step)
        cells += _through(self.advice, frames)[:, :, None]
        for layer, step in zip(self.late, LATE_DILATIONS, strict=True):
            cells += _convolved(layer, cells, step)
        return np.hstack([_through(self.pitch, cells)[0], _through(self.rest, frames).T])


@cache
def released_network() -> VoiceNetwork:
    stored = read_fitted("collection.features.voice", "network.json")
    return VoiceNetwork(**{name: np.array(layer, np.float32) for name, layer in stored.items()})
