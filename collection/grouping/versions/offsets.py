"""Finds where each two seconds of one recording lie in another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from collection.features.arrays import TINY, FloatArray, IntArray
from collection.features.frontend.filter_banks import mel_bank
from collection.features.frontend.spectra import spectra

RATE_HZ = 8000  # Every encoder keeps what lies under 4 kHz.
WINDOW = np.hanning(513)[:-1].astype(np.float32)
HOP = 128
BLOCK = 128  # In frames: about two seconds.
DRIFT = 2  # The frames by which one block's offset may differ from the last, with no cut.
CUT_COST = 0.5  # In correlation. It keeps the path from hopping between repeats of a loop.
SILENT = 10 ** (-50 / 20)
_BANDS = 16


@dataclass(frozen=True, eq=False)
class Audio:
    """Mono samples at RATE_HZ and at one level, without the silence at either end."""

    samples: FloatArray

    @classmethod
    def of(cls, samples: FloatArray) -> "Audio":
        frames = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
        rms = np.append(frames.std(axis=1), 0)
        sounding = np.flatnonzero(rms >= SILENT * np.quantile(rms, 0.98))
        kept = samples[sounding[0] * HOP : (sounding[-1] + 1) * HOP]
        return cls((kept / (np.sqrt(np.mean(rms[sounding] ** 2)) + TINY)).astype(np.float32))

    @property
    def duration_s(self) -> float:
        return len(self.samples) / RATE_HZ

    def middle(self, length_s: int) -> "Audio":
        first = max(0, len(self.samples) - length_s * RATE_HZ) // 2
        return Audio(self.samples[first : first + length_s * RATE_HZ])

    def stretched(self, factor: float) -> "Audio":
        """Play it slower and lower, as a tape would."""
        return Audio(soxr.resample(self.samples, RATE_HZ, RATE_HZ * factor, "MQ"))

    @cached_property
    def flux(self) -> FloatArray:
        """How each mel band's level changes, with a row for each band."""
        bank = mel_bank(RATE_HZ, len(WINDOW), _BANDS, 3800, htk=True)
        bands = spectra(self.samples, WINDOW, HOP) @ (bank / bank.sum(axis=0))
        levels = np.log(bands + 0.03 * bands.mean(axis=0) + 0.003 * bands.mean() + TINY)
        return np.ascontiguousarray((levels[2:] - levels[:-2]).T, np.float32)


@dataclass(frozen=True)
class Offsets:
    """For each block of the shorter: how many frames later it is in the longer, and how alike."""

    frames: FloatArray
    correlations: FloatArray

    @property
    def runs(self) -> list[IntArray]:
        """The stretches of blocks between cuts."""
        cuts = np.flatnonzero(np.abs(np.diff(self.frames)) > DRIFT + 1) + 1
        return np.split(np.arange(len(self.frames)), cuts)


def offsets_in(longer: Audio, shorter: Audio) -> Offsets:
    """Correlate each block with all of the longer, and take the best path, after Viterbi."""
    blocks = sliding_window_view(shorter.flux, BLOCK, axis=1)[:, ::BLOCK].swapaxes(0, 1)
    # The longer is padded, since the shorter may begin sooner or end later.
    within = np.pad(longer.flux, ((0, 0), (BLOCK, 2 * BLOCK)))
    likeness = np.empty((len(blocks), within.shape[1] - BLOCK), np.float16)
    pieces = sliding_window_view(np.pad(within, ((0, 0), (0, 8 * BLOCK))), 8 * BLOCK, axis=1)
    transformed = scipy.fft.rfft(pieces[:, :: 7 * BLOCK]).transpose(2, 1, 0).copy()
    energy = np.convolve(np.square(within).sum(axis=0), np.ones(BLOCK), "valid")[:-1]
    scales = 1 / np.sqrt(energy + 0.01 * energy.mean() + TINY)
    totals, history = np.zeros(len(scales), np.float32), []
    for row, block in zip(likeness, blocks, strict=True):
        unit = scipy.fft.rfft(block / (np.linalg.norm(block) + TINY), 8 * BLOCK).conj()
        sums = scipy.fft.irfft((transformed @ unit.T[:, :, None])[:, :, 0].T)[:, : 7 * BLOCK]
        row[:] = correlations = sums.ravel()[: len(row)] * scales
        carried = np.pad(totals, (BLOCK, 0), constant_values=-1e3)[: len(totals)]
        carried = np.maximum(carried, maximum_filter1d(carried, 2 * DRIFT + 1) - 0.02)
        totals = np.maximum(carried, -CUT_COST) + correlations
        history.append((totals := totals - totals.max()).astype(np.float16))
    places = [int(totals.argmax())]
    for before in history[-2::-1]:
        near = (places[-1] - BLOCK + np.arange(-DRIFT, DRIFT + 1)).clip(0, len(before) - 1)
        kept = near[np.argmax(before[near] - 0.02 * (near != places[-1] - BLOCK))]
        places.append(int(kept if before[kept] >= -CUT_COST else before.argmax()))
    rows, at = np.arange(len(blocks)), np.clip(places[::-1], 1, len(scales) - 2)
    early, peak, late = (likeness[rows, at + step].astype(float) for step in (-1, 0, 1))
    between = ((late - early) / np.maximum(4 * peak - 2 * early - 2 * late, 1e-3)).clip(-1, 1)
    return Offsets(at + between - BLOCK * (rows + 1), peak)
