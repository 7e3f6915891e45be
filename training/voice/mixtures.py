"""Mixes a few seconds of a voice and its accompaniment, differently every time."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from collection.features.arrays import FloatArray
from collection.features.voice.spectrogram import BIN_HZ, HOP, magnitudes, network_inputs
from training.voice.material import Material, Part

FRAMES = 128
_OCTAVES = np.log2(BIN_HZ / 500)


def _excerpt(parts: list[Part], chance: Generator, most_octaves: float) -> Part:
    """Take FRAMES from one of the parts, played faster or slower by up to so many octaves."""
    part = parts[chance.integers(len(parts))]
    speed = 2 ** chance.uniform(-most_octaves, most_octaves)
    length = int(FRAMES * speed) + 2
    start = int(chance.integers(max(1, len(part.cents) - length)))
    samples = np.resize(part.samples[start * HOP :][: length * HOP], length * HOP)
    resampled = soxr.resample(samples.astype(np.float32), speed, 1, "LQ")[: FRAMES * HOP]
    places = (start + np.arange(FRAMES) * speed).clip(0, len(part.cents) - 1)
    before, after = (part.cents[end(places).astype(int)] for end in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        cents = before + places % 1 * (after - before) + 1200 * np.log2(speed)
        is_rest = np.isnan(before) & np.isnan(after)
        return Part(resampled, np.where(is_rest | (np.abs(after - before) < 300), cents, np.inf))


def _decibels(chance: Generator, lowest: float, highest: float) -> float:
    return float(10 ** (chance.uniform(lowest, highest) / 20))


def _coloured(both: FloatArray, chance: Generator) -> FloatArray:
    """Equalise, and at times take away the ends of the spectrum and add hiss, as shellac does."""
    nepers = np.cos(_OCTAVES[:, None] * (0.4, 0.9, 1.7) + chance.uniform(0, 7, 3))
    gains = np.exp(nepers @ chance.normal(0, 0.25, 3))
    if chance.random() < 0.2:
        gains /= 1 + (chance.uniform(80, 300) / BIN_HZ) ** 3
        gains /= 1 + (BIN_HZ / chance.uniform(2000, 5000)) ** 4
    return np.asarray(both * gains, np.float32)


def mixture(material: Material, chance: Generator) -> tuple[FloatArray, FloatArray]:
    """Return the network's inputs, and the pitch of the lead voice in each frame."""
    backing, draw = _excerpt(material.backings, chance, 0.3), chance.random()
    if chance.random() < 0.35:
        other = _excerpt(material.backings, chance, 0.3).samples
        backing.samples[:] = (backing.samples + other * chance.uniform(0.4, 1)) / 1.2
    if draw < 0.4 and material.songs:
        lead = _excerpt(material.songs, chance, 0.2)
        level = _decibels(chance, -12, 0) * (chance.random() < 0.75)
    elif draw < 0.82:
        lead = _excerpt(material.voices, chance, 0.08)
        level = _decibels(chance, -8, 8) if chance.random() < 0.85 else _decibels(chance, -50, -8)
        if chance.random() < 0.15:  # A second singer, further back.
            second = _excerpt(material.voices, chance, 0.08).samples * _decibels(chance, -20, -10)
            sung = uniform_filter1d(np.isfinite(lead.cents) * 1.0, 9)
            lead.samples[:] += second * np.repeat(sung, HOP)
    else:
        lead = _excerpt(material.soloists if draw < 0.94 else material.backings, chance, 0.35)
        level = _decibels(chance, -12, 3) * (chance.random() < 0.6)
    samples = lead.samples + level * backing.samples
    if chance.random() < 0.25:
        samples += _decibels(chance, -35, -10) * chance.standard_normal(len(samples), np.float32)
    if chance.random() < 0.15:
        samples = np.tanh(samples / chance.uniform(1.5, 4))
    return network_inputs(_coloured(magnitudes(samples), chance)), lead.cents
