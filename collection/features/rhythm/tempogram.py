"""The autocorrelation tempogram: how well the onsets repeat at each lag, through the track."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.framing import Rows
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.frontend.sound import Sound, shared
from collection.features.rhythm.autocorrelation import autocorrelate, windows_of
from collection.features.rhythm.onset_strength import register_onsets

WINDOW = 1378  # Eight seconds.
WINDOW_HOP = 344
WINDOW_HOP_S = WINDOW_HOP / FRAME_RATE_HZ
LAGS = 900  # Four beats at the slowest tempo.
WHOLE = 0  # The curve of all registers together. Each register's own follows it.
# A steady tone ripples a little from frame to frame. That must not be scaled up into a pulse.
_RIPPLE = 0.03


@shared
def tempogram(sound: Sound) -> FloatArray:
    """Return autocorrelations by window, register and lag. They near 1 for an exact repeat."""
    registers = register_onsets(sound)
    envelopes = np.zeros((len(registers) + 1, registers.shape[1]), np.float32)
    for register, envelope in zip(registers, envelopes[WHOLE + 1 :], strict=True):
        gaussian_filter1d(register, 1.5, output=envelope)
        envelope -= uniform_filter1d(envelope, int(1.5 * FRAME_RATE_HZ))  # Swells are not beats.
        envelopes[WHOLE] += envelope
    size = min(WINDOW, envelopes.shape[1])
    overlap = np.maximum(1 - np.arange(LAGS, dtype=np.float32) / size, 0.35)
    curves = Rows(len(envelopes), LAGS)
    for windows in windows_of(envelopes, WINDOW, WINDOW_HOP):
        sums = autocorrelate(windows, LAGS)
        power = sums[..., :1] + 0.002 * sums[WHOLE, :, :1] + size * _RIPPLE**2 + TINY
        curves.add((sums / power / overlap).swapaxes(0, 1))
    return curves.take()


def at_lags(curves: FloatArray, lags: FloatArray) -> FloatArray:
    """Interpolate the curves at fractional lags. A lag past the end reads as 0."""
    last = curves.shape[-1] - 1
    whole = np.minimum(lags.astype(int), last - 1)
    part = (lags - whole).astype(np.float32)
    values: FloatArray = curves[..., whole] * (1 - part) + curves[..., whole + 1] * part
    return np.where(lags < last, values, 0)
