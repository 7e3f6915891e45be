"""A track's harmony in time, small enough to keep for every track."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from collection.features.arrays import TINY, FloatArray, unit_length
from collection.features.frontend.sound import Sound
from collection.features.melody.chroma import has_pitches
from collection.features.melody.key import treble_chroma

STEP = 12  # Frames of peaks: about 0.56 s.
LONGEST = 3300  # Half an hour.
SHORTEST_S = 20.0


@dataclass(frozen=True)
class Outline:
    chord_signature: FloatArray | None = None
    chord_outline: FloatArray | None = None


def chord_signature(chords: FloatArray) -> FloatArray:
    """Which pitch classes sound together and in turn, in no particular key, order or tempo."""
    steps = (np.arange(12)[:, None] + np.arange(12)) % 12
    slow = gaussian_filter1d(chords, 4, axis=0)
    fast, profile = chords - slow, chords.mean(axis=0)
    slow -= profile
    tables = fast.T @ fast, fast[:-1].T @ fast[1:], slow.T @ slow, np.outer(profile, profile)
    # Turning every table by the phase of the profile would need a key. Products need none.
    anchor = scipy.fft.rfft(profile)
    anchor = (anchor / (np.abs(anchor) + 0.3 * np.abs(anchor).max() + TINY)).conj()[1:, None]
    parts = []
    for table in tables:
        spectrum = scipy.fft.rfft(np.take_along_axis(table, steps, axis=1), axis=0)
        spectrum /= np.linalg.norm(spectrum) + TINY
        turned = spectrum[1:] * anchor
        parts += [0.5 * spectrum[0].real, turned.real.ravel(), turned.imag.ravel()]
    return unit_length(np.concatenate(parts))


def describe_outline(sound: Sound) -> Outline:
    if sound.sounding_s < SHORTEST_S or not has_pitches(sound):
        return Outline()
    chroma = gaussian_filter1d(np.sqrt(treble_chroma(sound)), STEP / 2.5, axis=0)[::STEP]
    chroma = chroma[chroma.max(axis=1) > 0.1][:LONGEST]
    if len(chroma) < 20:
        return Outline()
    chords = unit_length(chroma - chroma.mean(axis=1, keepdims=True))
    return Outline(chord_signature(chords).astype(np.float16), np.rint(127 * chords).astype("i1"))
