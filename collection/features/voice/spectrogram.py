"""The spectrograms that the voice's network reads, with three bins to a semitone."""

from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter, uniform_filter1d

from collection.features.arrays import TINY, FloatArray
from collection.features.frontend.peaks import LOW_RATE_HZ
from collection.features.frontend.spectra import spectra

HOP = 256  # Samples at LOW_RATE_HZ, so that two frames make one step of the excerpts.
FRAME_RATE_HZ = LOW_RATE_HZ / HOP
SHORT, LONG = 512, 1024  # One window follows a vibrato, and the other parts close partials.
BINS_PER_OCTAVE = 36
LOWEST_HZ = 35.0
BINS = 260  # Up to 5.1 kHz.
BIN_HZ = LOWEST_HZ * np.exp2(np.arange(BINS) / BINS_PER_OCTAVE)
HELD_FRAMES = 21  # Over half a second an instrument's partial stays a line, and a voice's smears.
FLOOR = 2e-3  # Of the spectrogram's RMS.
SIDE_WEIGHT = 4.0  # A partial with a quarter as much power in the side as in the middle is halved.
CENTRED, LEAST_CENTRED_SHARE = 0.03, 0.25  # The side is 15 dB down, for this much of the voice.
_PADDED = 2048
_VOICE_BINS = slice(*np.searchsorted(BIN_HZ, (200, 3000)))


def _triangles(hz: FloatArray, widths_hz: FloatArray) -> FloatArray:
    """Return a matrix that averages values at `hz` around each bin."""
    weights = np.maximum(0, 1 - np.abs(hz[:, None] - BIN_HZ) / widths_hz)
    return np.asarray(weights / weights.sum(axis=0), np.float32)


@cache
def _banks() -> tuple[FloatArray, FloatArray]:
    """Return the matrices from a Fourier spectrum to the bins, and from those to their envelope."""
    hz = np.fft.rfftfreq(_PADDED, 1 / LOW_RATE_HZ)
    spacing_hz = np.gradient(BIN_HZ)
    return _triangles(hz, np.maximum(spacing_hz, hz[1])), _triangles(BIN_HZ, 100 + BIN_HZ / 5)


def magnitudes(samples: FloatArray) -> FloatArray:
    """Return the spectrograms of both windows. Frame `i` is centred on sample `i * HOP`."""
    padded = np.pad(samples.astype(np.float32), (_PADDED // 2, _PADDED // 2 - 1))
    windows = (np.pad(np.hanning(size) / size, (_PADDED - size) // 2) for size in (SHORT, LONG))
    return np.stack([spectra(padded, window.astype("f4"), HOP) @ _banks()[0] for window in windows])


def centred(middle: FloatArray, side: FloatArray) -> FloatArray:
    """Favour the centre, where left and right agree, if that is where the voice seems to be.

    It is not so when it was panned aside, or heard through a room by spaced microphones.
    """
    power, spread = (uniform_filter(np.square(both[1]), (5, 1)) for both in (middle, side))
    moving = np.square(np.maximum(0, middle[1] - _held(middle[1])))[:, _VOICE_BINS]
    is_centred = (spread < CENTRED * power)[:, _VOICE_BINS]
    if (moving * is_centred).sum() < LEAST_CENTRED_SHARE * moving.sum():
        return middle
    return np.asarray(middle * np.maximum(0.1, power / (power + SIDE_WEIGHT * spread + TINY)))


def _held(frames: FloatArray) -> FloatArray:
    return np.asarray(uniform_filter1d(frames, HELD_FRAMES, axis=0))


def network_inputs(both: FloatArray) -> FloatArray:
    """Return, by frame and bin, three kinds of peak over the envelope, and the envelope itself."""
    logs = np.log(both / (np.sqrt(np.mean(np.square(both))) + TINY) + np.float32(FLOOR))
    envelope = logs[1] @ _banks()[1]
    peaks = logs - envelope
    return np.stack([*peaks, _held(peaks[1]), envelope / 2 + 0.5], axis=-1)
