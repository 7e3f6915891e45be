"""The partials of 186 ms spectra, which melody, harmony and intonation share.

Each keeps its exact frequency, so nothing downstream has to assume a tuning or a temperament.
"""

from dataclasses import dataclass

import numpy as np

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ, Framer, Rows
from collection.features.frontend.spectra import spectra
from collection.features.kernel import kernel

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
_NEIGHBOURS = (np.minimum(np.arange(_LAST), FLOOR_BINS) + FLOOR_BINS + 1).astype(np.float32)
_WINDOW = np.hanning(SIZE + 1)[:-1].astype(np.float32)


@dataclass(frozen=True)
class Peaks:
    """Each array has a row for each frame, in order of pitch. Unused places have magnitude 0."""

    cents: FloatArray  # From A4 = 440 Hz.
    magnitude: FloatArray
    contrast: FloatArray  # Magnitude over the mean of the spectrum around it.
    power: FloatArray  # Of the whole frame, partials or not.


@kernel
def _pick(rows: FloatArray, out: FloatArray, power: FloatArray) -> None:
    sums = np.empty(_LAST + 2 * FLOOR_BINS + 2, np.float32)  # Running, after FLOOR_BINS of nothing.
    sums[:] = 0
    is_peak = np.empty(_LAST, np.bool_)
    bins = np.empty(_LAST, np.int32)
    heights = np.empty(_LAST, np.float32)
    floors = np.empty(_LAST, np.float32)
    for t in range(len(rows)):
        spectrum = rows[t]
        running = np.float32(0)
        for k in range(_LAST + FLOOR_BINS + 1):
            running += spectrum[k]
            sums[k + FLOOR_BINS + 1] = running
        total = np.float32(0)
        for k in range(_FIRST, _LAST):
            total += spectrum[k] * spectrum[k]
        power[t] = total
        audible = np.sqrt(total) * 1e-3
        for k in range(_FIRST, _LAST):
            floors[k] = (sums[k + 2 * FLOOR_BINS + 1] - sums[k]) / _NEIGHBOURS[k]
            height = spectrum[k]
            is_top = (height > spectrum[k - 1]) & (height >= spectrum[k + 1])
            is_peak[k] = is_top & (height > max(MIN_CONTRAST * floors[k], audible))
        peak_count = 0
        for k in range(_FIRST, _LAST):
            bins[peak_count], heights[peak_count] = k, spectrum[k]
            peak_count += is_peak[k]
        kept = 0
        for i in range(peak_count):
            higher = np.int32(0)  # Counting has no branches, which makes it quicker than selecting.
            for j in range(peak_count):
                higher += heights[j] > heights[i]
            if higher >= PEAKS or kept == PEAKS:
                continue
            k = bins[i]
            left, middle, right = spectrum[k - 1], spectrum[k], spectrum[k + 1]
            # Exact for a steady partial under a Hann window (Grandke).
            offset = 2 * (right - left) / (left + 2 * middle + right)
            out[t, 0, kept] = 1200 * np.log2((k + offset) * _BIN_HZ / 440)
            out[t, 1, kept] = middle * (1 + 0.7 * offset * offset)
            out[t, 2, kept] = middle / max(floors[k], middle / (2 * FLOOR_BINS + 1))
            kept += 1


class PeakPicker:
    """Picks the spectral peaks of samples that arrive at LOW_RATE_HZ."""

    def __init__(self) -> None:
        self._framer = Framer(SIZE, HOP, centred=True)
        self._peaks = Rows(3, PEAKS)
        self._power = Rows()

    def push(self, samples: FloatArray) -> None:
        rows = spectra(self._framer.push(samples), _WINDOW, HOP)
        peaks = np.zeros((len(rows), 3, PEAKS), np.float32)
        power = np.zeros(len(rows), np.float32)
        _pick(rows, peaks, power)
        self._peaks.add(peaks)
        self._power.add(power)

    def peaks(self) -> Peaks:
        rows = self._peaks.take()
        return Peaks(rows[:, 0], rows[:, 1], rows[:, 2], self._power.take())
