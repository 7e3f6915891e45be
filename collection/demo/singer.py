"""A solo singer: a gliding pitch, shaped by vowels, in phrases with breaths between."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from collection.demo.band import MAJOR
from collection.demo.instruments import normalised
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ

_CONTROL_HZ = 200
_VOWELS_HZ = np.array(
    [(750, 1200, 2700), (450, 2000, 2700), (320, 2300, 3000), (480, 850, 2700), (350, 750, 2500)]
)


def sing(
    *,
    seed: int = 0,
    seconds: float = 30.0,
    tonic: float = 57.0,
    error_cents: float = 8.0,
    wobble_cents: float = 6.0,
    vibrato_cents: float = 25.0,
    scale: tuple[int, ...] = MAJOR,
) -> FloatArray:
    """`error_cents` is how far notes miss, and `wobble_cents` how much they wander when held."""
    choices, slips = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    count = int(seconds * _CONTROL_HZ)
    midi, level, age_s = np.full(count, tonic), np.zeros(count), np.zeros(count)
    formants_hz = np.tile(_VOWELS_HZ[0], (count, 1)).astype(np.float64)
    at, degree = _CONTROL_HZ // 4, 2
    while at < count:
        for _ in range(choices.integers(5, 9)):
            length = int(_CONTROL_HZ * choices.choice((0.35, 0.35, 0.7, 0.7, 1.05)))
            degree = int(np.clip(degree + choices.choice((-2, -1, -1, 1, 1, 2)), 0, 8))
            steps = 12 * (degree // len(scale)) + scale[degree % len(scale)]
            midi[at:] = tonic + steps + slips.normal(0, error_cents / 100)
            formants_hz[at:] = _VOWELS_HZ[choices.integers(len(_VOWELS_HZ))]
            level[at : at + length - 6] = choices.uniform(0.6, 1)
            age_s[at:] = np.arange(len(age_s[at:])) / _CONTROL_HZ
            at += length
        at += int(0.7 * _CONTROL_HZ)
    wobble = gaussian_filter1d(slips.standard_normal(count), 14)
    vibrato = np.sin(2 * np.pi * 5.6 * np.arange(count) / _CONTROL_HZ) * (age_s / 0.4).clip(0, 1)
    midi = gaussian_filter1d(midi, 5) + (wobble_cents * wobble / wobble.std()) / 100
    pitch_hz = 440 * 2 ** ((midi + vibrato_cents / 100 * vibrato - 69) / 12)
    formants_hz, level = gaussian_filter1d(formants_hz, 6, axis=0), gaussian_filter1d(level, 3)

    places = np.arange(int(seconds * RATE_HZ)) * _CONTROL_HZ / RATE_HZ

    def smoothly(control: FloatArray) -> FloatArray:
        return np.interp(places, np.arange(count), control)

    phase = (2 * np.pi * (np.cumsum(smoothly(pitch_hz)) / RATE_HZ % 1)).astype(np.float32)
    voice = 0.004 * smoothly(level) * slips.standard_normal(len(places))
    for k in range(1, int(5000 / pitch_hz.max())):
        resonance = (1 / (1 + ((k * pitch_hz[:, None] - formants_hz) / 130) ** 2)).sum(axis=1)
        voice += smoothly(level * (0.25 + resonance) / k**1.1) * np.sin(k * phase)
    return normalised(voice)
