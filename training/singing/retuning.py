"""Moves the pitch of a real voice: alone with Praat, or within a record by its harmonics."""

import numpy as np
import scipy.fft
import soxr
from scipy.ndimage import gaussian_filter1d

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.peaks import LOW_RATE_HZ
from training.singing.spoiling import filled
from training.voice.resinging import CONTROL_HZ, manipulation_of, pitch_of, resynthesised

HIGHEST_HZ, MOST_HARMONICS = 4500.0, 24
_BLOCK = 16


class LoneVoice:
    """Praat resynthesises it, by overlapping and adding its own periods."""

    def __init__(self, samples: FloatArray) -> None:
        self._manipulation = manipulation_of(samples)
        self._times_s, self._cents = pitch_of(self._manipulation)
        self._frames = (self._times_s * CONTROL_HZ + 0.25).astype(int)
        self.cents = np.full(self._frames[-1] + 1, np.nan)
        self.cents[self._frames] = self._cents

    def moved(self, cents: FloatArray) -> FloatArray:
        return resynthesised(self._manipulation, self._times_s, self._cents + cents[self._frames])


class VoiceInRecord:
    """Each harmonic of the followed pitch is taken out of the record, and put back elsewhere.

    Consonants, echoes and other singers stay where they were, and what the band plays within a
    few hertz of a harmonic moves with it.
    """

    def __init__(self, samples: FloatArray, cents: FloatArray) -> None:
        self.cents = cents
        low = soxr.resample(samples, RATE_HZ, LOW_RATE_HZ).astype(np.float32)
        low = low[: len(low) // _BLOCK * _BLOCK]
        self._places = np.arange(len(low)) * CONTROL_HZ / LOW_RATE_HZ
        hz = self._at_samples(440 * np.exp2(filled(cents) / 1200))[::_BLOCK]
        is_sung = gaussian_filter1d(
            np.convolve(np.isfinite(cents), np.ones(5), "same").clip(0, 1), 1
        )
        gate, backwards = self._at_samples(is_sung)[::_BLOCK], self._turns(0 * is_sung).conj()
        offsets_hz = scipy.fft.fftfreq(len(hz), _BLOCK / LOW_RATE_HZ)
        self._envelopes, turned = [], low.astype(np.complex64)
        for harmonic in range(1, MOST_HARMONICS + 1):
            turned *= backwards
            passed = 1 / (1 + (offsets_hz / min(35, 12 + 3 * harmonic)) ** 6)
            envelope = scipy.fft.ifft(
                scipy.fft.fft(turned.reshape(-1, _BLOCK).mean(axis=1)) * passed
            )
            self._envelopes.append(
                (2 * envelope * gate * (harmonic * hz < HIGHEST_HZ)).astype("c8")
            )
        self.band = samples - np.resize(self._voice(0 * is_sung), len(samples))

    def _at_samples(self, values: FloatArray) -> FloatArray:
        return np.interp(self._places, np.arange(len(values)), values)

    def _turns(self, cents: FloatArray) -> FloatArray:
        hz = self._at_samples(440 * np.exp2((filled(self.cents) + cents) / 1200))
        return np.exp(2j * np.pi * np.cumsum(hz) / LOW_RATE_HZ).astype(np.complex64)

    def _voice(self, cents: FloatArray) -> FloatArray:
        turns = self._turns(cents).reshape(-1, _BLOCK)
        voice = np.zeros_like(turns)
        for envelope in reversed(self._envelopes):  # Horner's rule.
            voice += envelope[:, None]
            voice *= turns
        return soxr.resample(np.ascontiguousarray(voice.real.ravel()), LOW_RATE_HZ, RATE_HZ)

    def moved(self, cents: FloatArray) -> FloatArray:
        return self.band + np.resize(self._voice(cents), len(self.band))
