"""Chroma with the timbre taken out: CRP features (Mueller and Ewert)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.fft
import scipy.sparse
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from collection.features.arrays import TINY, BoolArray, FloatArray, unit_length
from collection.features.frontend.framing import RATE_HZ, Framer, Rows

SHORTEST_WINDOW, USUAL_WINDOW, LONGEST_WINDOW = 1024, 2048, 4096
LOWEST, HIGHEST = 21, 108  # MIDI pitches, of the 120 that the transform spans.
DISCARDED = 54
_TUNINGS = 5  # To the semitone.
_BASS_WINDOW, _BASS_BELOW = 4096, 60
_PADDED = 8192
_FOLD = np.eye(12, dtype=np.float32)[np.arange(1, 121) % 12]
_DCT = scipy.fft.dct(np.eye(120), norm="ortho")[:, DISCARDED:]
_REDUCE_AND_FOLD = (_DCT @ _DCT.T @ _FOLD).astype(np.float32)


@dataclass(frozen=True)
class Features:
    """A row for each half window. Frame i is centred at i * hop_s."""

    crp: FloatArray
    attacks: FloatArray  # Which pitch classes have just been struck.
    is_sounding: BoolArray
    is_struck: BoolArray
    hop_s: float


def hop_s(window: int) -> float:
    return window // 2 / RATE_HZ


@cache
def _bank(is_bass: bool) -> scipy.sparse.csr_array:
    """Triangles a semitone wide, at each fifth of a semitone."""
    pitches = 69 + 12 * np.log2(np.maximum(np.fft.rfftfreq(_PADDED, 1 / RATE_HZ), 1) / 440)
    centres = LOWEST + (np.arange((HIGHEST - LOWEST + 1) * _TUNINGS) - _TUNINGS // 2) / _TUNINGS
    weights = np.maximum(1 - np.abs(pitches - centres[:, None]) / 0.7, 0)
    weights[(centres < _BASS_BELOW) != is_bass] = 0
    return scipy.sparse.csr_array(weights.astype(np.float32))


def _magnitudes(chunks: Iterable[FloatArray], window: int) -> FloatArray:
    """Low notes always get a long window: a short one cannot tell them apart."""
    framer = Framer(_BASS_WINDOW, window // 2, centred=True)
    rows = Rows(_bank(True).shape[0], dtype=np.float16)
    tapers = {}
    for is_bass, size in ((True, _BASS_WINDOW), (False, window)):
        taper = np.hanning(size) / np.sqrt(size * _PADDED)
        spare = _BASS_WINDOW - size
        tapers[is_bass] = np.pad(taper, (spare // 2, spare - spare // 2)).astype(np.float32)
    for stretch in filter(len, map(framer.push, chunks)):
        frames, energies = sliding_window_view(stretch, _BASS_WINDOW)[:: window // 2], np.float32(0)
        for is_bass, taper in tapers.items():
            spectra = scipy.fft.rfft(frames * taper, _PADDED)
            energies = energies + _bank(is_bass) @ (spectra.real**2 + spectra.imag**2).T
        rows.add(100 * np.sqrt(np.minimum(energies, 4e5)).T)
    return rows.take()


def crp_features(chunks: Iterable[FloatArray], window: int) -> Features:
    """Compute the features of mono samples at RATE_HZ, whatever their tuning and level."""
    magnitudes = _magnitudes(chunks, window).reshape(-1, HIGHEST - LOWEST + 1, _TUNINGS)
    tuning = np.square(magnitudes[::4, 30:].astype(np.float32)).sum(axis=(0, 1)).argmax()
    energies = np.zeros((len(magnitudes), 120), np.float32)
    energies[:, LOWEST - 1 : HIGHEST] = magnitudes[:, :, tuning]
    energies **= 2
    totals = energies.sum(axis=1)
    usual = np.percentile(totals, 75) if len(totals) else 0.0
    logs = np.log10(1 + np.float32(1000 / (usual + TINY)) * energies)
    rises = np.maximum(np.diff(logs, axis=0, prepend=logs[:1]), 0) @ _FOLD
    fading = lfilter([1], [1, -np.exp(-hop_s(window) / 0.06)], rises, axis=0)
    sizes = np.linalg.norm(fading, axis=1, keepdims=True)
    attacks = fading / (sizes + np.median(sizes) + TINY) if len(sizes) else fading
    crp = unit_length(logs @ _REDUCE_AND_FOLD)
    is_struck = (np.linalg.norm(attacks, axis=1) > 0.55) & (totals > 0.01 * usual)
    is_sounding = totals > 1e-4 * usual
    return Features(crp.astype("f2"), attacks.astype("f2"), is_sounding, is_struck, hop_s(window))
