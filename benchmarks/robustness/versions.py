"""Each piece's hundred versions: four transformations, one at a time, at 25 values each."""

from functools import cache

import numpy as np
from scipy.signal import butter, sosfilt

from benchmarks.robustness.degradations import DEGRADATIONS
from collection.demo.instruments import Instrument, mix_in, normalised, note
from collection.features.frontend.framing import RATE_HZ

SECONDS = 8
_SHIFTS = np.delete(np.linspace(-1, 1, 27), [12, 13])
_SHARED = {
    "timbre": list(range(25)),  # Timbre 0 is the default version.
    "quality": list(DEGRADATIONS),
    "global tempo": (0.2 * _SHIFTS).round(3).tolist(),
}
TRANSFORMATIONS = {
    "rhythm": _SHARED | {"local tempo": _SHARED["global tempo"]},
    "melody": _SHARED | {"transposition": (np.round(20 * _SHIFTS) / 2).tolist()},
}


@cache
def _percussion(timbre, voice, seed):
    """A struck membrane or bar: a few inharmonic modes and a burst of noise."""
    rng = np.random.default_rng([seed, timbre, voice or 0])
    low_hz, high_hz = {None: (70, 1500), 0: (50, 130), 1: (180, 600), 2: (2000, 5000)}[voice]
    hz = low_hz * (high_hz / low_hz) ** rng.random()
    times = np.arange(RATE_HZ // 2) / RATE_HZ
    modes = [ratio for ratio in (1, *rng.uniform(1.3, 4, 3)) if hz * ratio < 10_000]
    ring = sum(np.sin(2 * np.pi * hz * ratio * times) / ratio for ratio in modes)
    band = butter(1, (hz, min(12 * hz, 10_000)), "band", fs=RATE_HZ, output="sos")
    burst = sosfilt(band, rng.standard_normal(len(times))) * rng.uniform(0.2, 2)
    hit = ring * np.exp(-times / rng.uniform(0.015, 0.12))
    hit += burst * np.exp(-times / rng.uniform(0.005, 0.05))
    return hit / np.abs(hit).max() * rng.uniform(0.6, 1) * (0.5 if voice == 2 else 1)


def _tone(timbre, seed, midi, seconds, vibrato_cents):
    rng = np.random.default_rng([seed, timbre])
    count, slope = rng.integers(2, 14), rng.uniform(0.6, 2)
    harmonics = tuple(rng.uniform(0.4, 1, count) / np.arange(1, count + 1) ** slope)
    instrument = Instrument(harmonics, rng.uniform(0.003, 0.05), rng.choice((0.3, 0.8, 5)))
    played = note(midi, seconds, instrument, vibrato_cents=vibrato_cents)
    if timbre % 4 == 3:  # A quarter of the timbres ring with inharmonic partials, like bells.
        for above in rng.uniform(13, 30, 2):
            played += 0.3 * note(midi + above, seconds, Instrument((1,), 0.003, 0.4))
    return played


def synthesise(kind, piece, transformation, value, seed):
    timbre = value if transformation == "timbre" else 0
    beats_per_s = 2 * (
        1 + value * (transformation == "global tempo") if isinstance(value, float) else 1
    )
    times_s = np.array([0, 3, 5, 20])
    rates = np.full(3, float(beats_per_s))
    if transformation == "local tempo":
        rates[1] *= 1 + value
    beats = np.append(0, np.cumsum(rates * np.diff(times_s)))
    seconds = SECONDS if kind == "rhythm" else 16 / beats_per_s
    mix = np.zeros(int(seconds * RATE_HZ), np.float32)
    for beat, *event in piece.events:
        if kind == "rhythm":
            sound = _percussion(timbre, event[0] if "(P)" in piece.style else None, seed)
        else:
            midi = event[1] + (value if transformation == "transposition" else 0)
            sound = _tone(timbre, seed, midi, event[0] / beats_per_s, piece.vibrato_cents)
        mix_in(mix, sound, 0.03 + np.interp(beat, beats, times_s), event[-1])
    if transformation == "quality":
        mix = DEGRADATIONS[value](normalised(mix), np.random.default_rng([seed, len(piece.events)]))
    return normalised(mix)
