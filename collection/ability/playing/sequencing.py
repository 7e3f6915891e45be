"""Signs that a machine keeps the time: onsets that recur at exactly the same instants."""

import numpy as np
import scipy.fft
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import TINY
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import Sound
from collection.features.rhythm.autocorrelation import windows_of
from collection.features.rhythm.onset_strength import register_onsets

WINDOW = 5184  # About thirty seconds.
MOST_WINDOWS = 8
# A player's few milliseconds of error wipe out the first band. Rubato wipes out the second, too.
FINE_HZ, COARSE_HZ = (30, 65), (4, 16)


def exact_repetition(sound: Sound) -> tuple[float, float] | None:
    """Measure how well the onsets' fine and coarse detail repeat, each from 0 to 1.

    Each is the best autocorrelation of that band of the onset strength, after whitening. The fine
    detail may repeat after a bar, but the coarse detail must last for several.
    """
    registers = register_onsets(sound)
    size = min(WINDOW, registers.shape[1])
    if size < WINDOW // 3:
        return None
    hop = max(WINDOW // 2, (registers.shape[1] - size) // (MOST_WINDOWS - 1))
    [windows] = windows_of(registers, WINDOW, hop)
    power = np.abs(scipy.fft.rfft(windows - windows.mean(axis=-1, keepdims=True), 2 * WINDOW)) ** 2
    power /= uniform_filter1d(power, 301, axis=-1) + np.float32(1e-9)
    hz, likenesses = scipy.fft.rfftfreq(2 * WINDOW, 1 / FRAME_RATE_HZ), []
    for (low, high), shortest in ((FINE_HZ, int(0.4 * FRAME_RATE_HZ)), (COARSE_HZ, size // 4)):
        sums = scipy.fft.irfft(power * ((hz > low) & (hz < high)), 4 * WINDOW)  # At half frames.
        lags = np.arange(2 * shortest, size)
        match = (sums[..., lags] / (sums[..., :1] + TINY)).mean(axis=0) / (1 - lags / 2 / size)
        likenesses.append(float(np.clip(np.percentile(match.max(axis=1), 60), 0, 1)))
    return likenesses[0], likenesses[1]
