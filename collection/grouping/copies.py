"""Tells a copy of a recording from other music, however alike the two sound."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.fft

from collection.features.arrays import TINY, BoolArray, FloatArray, unit_length

MOST_SPEED_ERROR = 0.022  # Of a tape or a turntable.
SPAN_SLACK_S, SPAN_SLACK_SHARE = 0.7, MOST_SPEED_ERROR
LEAST_SKETCH, LEAST_OUTLINE, LEAST_ONSETS = 0.8, 0.8, 0.9
# A limiter reshapes the attacks. Another take never has so nearly the same outline.
SURE_OUTLINE, REMASTERED_ONSETS = 0.96, 0.7
MOST_CANDIDATES = 8  # Copies of one recording link up through each other.
_MOST_SHIFT = 200  # Over two seconds.


def span_slack_s(spans_s: FloatArray) -> FloatArray:
    return np.asarray(SPAN_SLACK_S + SPAN_SLACK_SHARE * spans_s)


def candidates(
    spans_s: FloatArray, sketches: FloatArray, is_new: BoolArray
) -> Iterator[tuple[int, int]]:
    """Yield the pairs of tracks, one of them new, that have about the same length and outline."""
    order = np.argsort(spans_s)
    spans_s, slack_s = spans_s[order], span_slack_s(spans_s[order])
    units = unit_length(sketches[order].astype(np.float32))
    firsts, lasts = spans_s.searchsorted(spans_s - slack_s), spans_s.searchsorted(spans_s + slack_s)
    for i in np.flatnonzero(is_new[order]):
        likeness = units[firsts[i] : lasts[i]] @ units[i]
        likeness[i - firsts[i]] = 0
        alike = np.flatnonzero(likeness > LEAST_SKETCH)
        for j in alike[np.argsort(-likeness[alike])][:MOST_CANDIDATES]:
            yield int(order[i]), int(order[firsts[i] + j])


def onset_likeness(first: FloatArray, second: FloatArray) -> float:
    """The median, over the excerpts, of their correlation at its best shift."""
    a, b = (x - x.mean(axis=1, keepdims=True) for x in (first.astype(float), second.astype(float)))
    size, fine = 2 * a.shape[1], 4  # Shifts between the values are tried too.

    def lagged(x: FloatArray, y: FloatArray) -> FloatArray:
        sums = scipy.fft.irfft(
            scipy.fft.rfft(x, size) * scipy.fft.rfft(y, size).conj(), fine * size
        )
        return np.asarray(np.roll(sums, fine * _MOST_SHIFT, axis=1)[:, : 2 * fine * _MOST_SHIFT])

    ones = np.ones_like(a)
    power = np.maximum(lagged(a**2, ones) * lagged(ones, b**2), TINY)
    return float(np.median((lagged(a, b) / np.sqrt(power)).max(axis=1)))


def outline_likeness(first: FloatArray, second: FloatArray) -> float:
    """Correlate two outlines, allowing for fades that make one begin or end a little sooner."""
    rows, slips = np.arange(len(first)), np.arange(-2, 2.1, 0.5)
    starts, ends = np.array(np.meshgrid(slips, slips)).reshape(2, -1, 1)
    at = rows + starts + (ends - starts) * rows / rows[-1]
    at = at.clip(0, len(rows) - 1.001)
    below, share = at.astype(int), (at % 1)[..., None]
    warped = (1 - share) * second[below] + share * second[below + 1]
    return float(
        (unit_length(warped.reshape(len(at), -1)) @ unit_length(first.ravel() * 1.0)).max()
    )


def is_copy(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Tell whether two fingerprints have the same outline, and every onset at the same instant."""
    outlines = outline_likeness(first["fingerprint_outline"], second["fingerprint_outline"])
    if outlines < LEAST_OUTLINE:
        return False
    least = REMASTERED_ONSETS if outlines > SURE_OUTLINE else LEAST_ONSETS
    ratio = second["core_span_s"] / first["core_span_s"]
    # The spans give the speed only roughly, and the shorter they are the more so.
    reach = min(MOST_SPEED_ERROR, 0.002 + 0.25 / first["core_span_s"])
    tried = ratio + np.array(sorted(np.arange(-reach, reach, 0.0012), key=abs))
    onsets = first["fingerprint_onsets"], second["fingerprint_onsets"]
    return any(
        onset_likeness(onsets[0], _stretched(onsets[1], speed)) > least
        for speed in (1, *tried[(np.abs(tried - 1) < MOST_SPEED_ERROR) & (outlines > SURE_OUTLINE)])
    )


def _stretched(excerpts: FloatArray, speed: float) -> FloatArray:
    """Play the excerpts faster, about their middles."""
    places = np.arange(excerpts.shape[1])
    at = (places - places.mean()) * speed + places.mean()
    return np.array([np.interp(at, places, excerpt) for excerpt in excerpts])
