"""The partials of 186 ms spectra, which melody, harmony and intonation share.

Each keeps its exact frequency, so nothing downstream has to assume a tuning or a temperament.
"""

from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.framing import RATE_HZ, Framer, Rows
from collection.features.kernel import kernel
from collection.features.spectra import spectra

LOW_RATE_HZ = RATE_HZ // 2
SIZE = 2048
HOP = 512
PEAK_RATE_HZ = LOW_RATE_HZ / HOP
PEAKS = 36  # The strongest of each frame.
LOWEST_HZ, HIGHEST_HZ = 50.0, 4200.0
MIN_CONTRAST = 1.4
FLOOR_BINS = 14  # A partial is compared with this many bins on either side.

_BIN_HZ = LOW_RATE_HZ / SIZE
_FIRST, _LAST = int(LOWEST_HZ / _BIN_HZ), int(HIGHEST_HZ / _BIN_HZ)
_WINDOW = np.hanning(SIZE + 1)[:-1].astype(np.float32)


@dataclass(frozen=True)
class Peaks:
    """A row a frame, rising in pitch. Unused places have magnitude 0."""

    cents: FloatArray  # From A4 = 440 Hz.
    magnitude: FloatArray
    contrast: FloatArray  # Magnitude over the mean of the spectrum around it.
    power: FloatArray  # Of the whole frame, partials or not.


@kernel
def _pick(rows: FloatArray, out: FloatArray, power: FloatArray) -> None:
    sums = np.zeros(_LAST + FLOOR_BINS + 2, np.float32)
    bins = np.empty(_LAST, np.int32)
    heights = np.empty(_LAST, np.float32)
    floors = np.empty(_LAST, np.float32)
    for t in range(len(rows)):
        spectrum = rows[t]
        for k in range(len(sums) - 1):
            sums[k + 1] = sums[k] + spectrum[k]
        total = np.float32(0)
        for k in range(_FIRST, _LAST):
            total += spectrum[k] * spectrum[k]
        power[t] = total
        audible = np.sqrt(total) * 1e-3
        found = 0
        for k in range(_FIRST, _LAST):
            low = max(k - FLOOR_BINS, 0)
            floor = (sums[k + FLOOR_BINS + 1] - sums[low]) / (k + FLOOR_BINS + 1 - low)
            height = spectrum[k]
            bins[found], heights[found], floors[found] = k, height, floor
            is_peak = (height > spectrum[k - 1]) & (height >= spectrum[k + 1])
            found += is_peak & (height > MIN_CONTRAST * floor) & (height > audible)
        weakest = 0.0
        if found > PEAKS:
            weakest = np.partition(heights[:found], found - PEAKS)[found - PEAKS]
        kept = 0
        for i in range(found):
            if heights[i] < weakest or kept == PEAKS:
                continue
            k = bins[i]
            left, middle, right = spectrum[k - 1], spectrum[k], spectrum[k + 1]
            # Exact for a steady partial under a Hann window (Grandke).
            offset = 2 * (right - left) / (left + 2 * middle + right)
            out[t, 0, kept] = 1200 * np.log2((k + offset) * _BIN_HZ / 440)
            out[t, 1, kept] = middle * (1 + 0.7 * offset * offset)
            out[t, 2, kept] = middle / max(floors[i], middle / (2 * FLOOR_BINS + 1))
            kept += 1


class PeakPicker:
    """Hears samples at LOW_RATE_HZ."""

    def __init__(self) -> None:
        self._framer = Framer(SIZE, HOP, centred=True)
        self._peaks = Rows(3, PEAKS)
        self._power = Rows()

    def push(self, samples: FloatArray) -> None:
        frames = self._framer.push(samples)
        peaks = np.zeros((len(frames), 3, PEAKS), np.float32)
        power = np.zeros(len(frames), np.float32)
        _pick(spectra(frames, _WINDOW), peaks, power)
        self._peaks.add(peaks)
        self._power.add(power)

    def peaks(self) -> Peaks:
        rows = self._peaks.take()
        return Peaks(rows[:, 0], rows[:, 1], rows[:, 2], self._power.take())
