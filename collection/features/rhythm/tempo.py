"""Tempo and metre from the autocorrelation of the onsets.

The autocorrelation peaks at every level of the metre, so the work is in choosing the one that
people tap. Each candidate is weighed by what happens at its halves and multiples, register by
register: a bass drum on every other beat and cymbals between the beats mark the true one. The
style has a say too: the same pattern is counted at 87 BPM in hip-hop, and at 174 in drum and bass.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d

from collection.features.arrays import FloatArray, ramp
from collection.features.fitted import read_fitted
from collection.features.frontend.short_spectra import FRAME_RATE_HZ
from collection.features.rhythm.tempogram import LAGS, WHOLE, at_lags

GRID_BPM = np.geomspace(45, 240, 700)
CANDIDATES = 12
USUAL_BPM = 115
SAME_TEMPO = 0.04

_GRID_LAGS = 60 * FRAME_RATE_HZ / GRID_BPM
_LAGS = np.arange(LAGS)
_TAPER = np.cos(np.pi * _LAGS / LAGS / 2) ** 2 * (_LAGS > 4)


@dataclass(frozen=True)
class Tempo:
    bpm: float
    second_bpm: float | None
    confidence: float
    strength: float  # How well the onsets repeat at the strongest level of the metre, 0 to 1.
    is_triple: bool


@cache
def fitted_weights(name: str) -> FloatArray:
    """Return the weights for "cues" or for "pulse". `python -m training.tempo` fits them."""
    return np.array(read_fitted("collection.features.rhythm", "tempo.json")[name])


def comb(curves: FloatArray) -> FloatArray:
    """Return the mean autocorrelation at one to four beats, for each tempo of GRID_BPM."""
    matches: FloatArray = np.mean([at_lags(curves, k * _GRID_LAGS) for k in (1, 2, 3, 4)], axis=0)
    return matches


def candidates(curves: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The tempi that the onsets could have, and their strengths, the strongest first."""
    match = comb(curves[WHOLE])
    peaks = np.flatnonzero((match == maximum_filter1d(match, 25)) & (match > 0))
    peaks = peaks[np.argsort(-match[peaks])][:CANDIDATES]
    return GRID_BPM[peaks], match[peaks]


def cues(
    curves: FloatArray, bpms: FloatArray, strengths: FloatArray, styles: FloatArray
) -> FloatArray:
    """Return a row of evidence for each candidate. It ends with two columns for each style."""
    beat = 60 * FRAME_RATE_HZ / bpms
    tallest = np.maximum(curves[:, 30:].max(axis=1, keepdims=True), 0.05)
    scaled = maximum_filter1d(curves, 3, axis=1) / tallest
    at = {k: at_lags(scaled, k * beat) for k in (1 / 4, 1 / 3, 1 / 2, 1, 3 / 2, 2, 4)}
    octaves = np.log2(bpms / USUAL_BPM)
    columns = [octaves, octaves**2, strengths / strengths.max()]
    columns += [at[k][WHOLE] for k in (1 / 4, 1 / 2, 1, 2, 4)]
    columns += [np.maximum(at[1 / 2], at[1 / 3])[WHOLE], np.maximum(at[3 / 2][WHOLE], 0)]
    columns += [register for k in (1 / 2, 1, 2) for register in at[k][WHOLE + 1 :]]
    # The spectrum echoes at multiples of a tempo, where the autocorrelation echoes at fractions.
    cosines = np.cos(np.pi * _LAGS[:, None] / beat)
    for _ in range(4):  # At half the tempo, and then at each double.
        power, cosines = (curves[WHOLE] * _TAPER) @ cosines, 2 * cosines**2 - 1
        columns.append(np.sqrt(np.maximum(power, 0) / (100 * tallest[WHOLE])))
    return np.vstack([columns, np.outer(styles, octaves), np.outer(styles, octaves**2)]).T


def estimate_tempo(curves: FloatArray, styles: FloatArray) -> Tempo | None:
    """Estimate the tempo from one window of the tempogram, or from the mean of many.

    `styles` has the probability of each of STYLES. The result is None if nothing repeats.
    """
    bpms, strengths = candidates(curves)
    if not len(bpms):
        return None
    evidence = cues(curves, bpms, strengths, styles) @ fitted_weights("cues")
    odds = np.exp(evidence - evidence.max())
    first, *others = np.argsort(-odds)
    return Tempo(
        bpm=float(bpms[first]),
        second_bpm=float(bpms[others[0]]) if others else None,
        confidence=float(odds[first] / odds.sum()) * ramp(strengths[0], -0.05, 0.3),
        strength=float(strengths[0]),
        is_triple=_is_triple(curves, bpms[first]),
    )


def _is_triple(curves: FloatArray, bpm: float) -> bool:
    """Tell whether the onsets repeat better after three beats than after two or four."""
    lags = 60 * FRAME_RATE_HZ / bpm * np.array([2, 3, 4])
    two, three, four = at_lags(maximum_filter1d(curves, 3, axis=1), lags).T
    # A small lead counts for more where the match is all but perfect.
    return bool((three - np.maximum(two, four)).mean() > 0.08 * (1.05 - three.mean()))
