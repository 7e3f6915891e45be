"""Single notes and drum hits."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.signal import butter, sosfilt

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ

_TABLE = 4096


@dataclass(frozen=True)
class Instrument:
    harmonics: tuple[float, ...]
    attack_s: float
    decay_s: float


INSTRUMENTS = {
    "piano": Instrument((1, 0.5, 0.3, 0.18, 0.1, 0.06, 0.03, 0.02), 0.003, 0.7),
    "guitar": Instrument(tuple(1 / k for k in range(1, 17)), 0.002, 0.35),
    "organ": Instrument((1, 0.8, 0.5, 0.6, 0, 0.3, 0, 0.25), 0.01, 20),
    "strings": Instrument(tuple(k**-1.2 for k in range(1, 13)), 0.04, 6),
    "flute": Instrument((1, 0.2, 0.08, 0.02), 0.025, 4),
    "reed": Instrument(tuple((k % 2) / k for k in range(1, 20)), 0.012, 3),
    "bass": Instrument((1, 0.6, 0.25, 0.1), 0.004, 0.5),
}


def hertz(midi: float) -> float:
    return float(440 * 2 ** ((midi - 69) / 12))


@cache
def _cycle(harmonics: tuple[float, ...]) -> FloatArray:
    phases = np.outer(np.arange(_TABLE) * 2 * np.pi / _TABLE, np.arange(1, len(harmonics) + 1))
    cycle: FloatArray = (np.sin(phases) @ harmonics / np.linalg.norm(harmonics)).astype(np.float32)
    return cycle


def note(
    midi: float, seconds: float, instrument: Instrument, *, vibrato_cents: float = 0.0
) -> FloatArray:
    times = np.arange(max(2, int(seconds * RATE_HZ))) / RATE_HZ
    cycles = times * hertz(midi)
    if vibrato_cents:
        swing = 2 * np.pi * 5.5
        cycles += hertz(midi) * (2 ** (vibrato_cents / 1200) - 1) * np.sin(swing * times) / swing
    audible = instrument.harmonics[: max(1, int(0.47 * RATE_HZ / hertz(midi)))]
    wave = _cycle(audible)[(cycles * _TABLE).astype(np.int64) % _TABLE]
    edges = np.minimum(times / instrument.attack_s, (times[-1] - times) / 0.03).clip(0, 1)
    played: FloatArray = (wave * edges * np.exp(-times / instrument.decay_s)).astype(np.float32)
    return played


@cache
def drum(name: str) -> FloatArray:
    """A "kick", "snare" or "hat"."""
    times = np.arange(int(0.3 * RATE_HZ)) / RATE_HZ
    noise = np.random.default_rng(len(name)).standard_normal(len(times))
    if name == "kick":
        sweep = 50 * times + 90 * 0.025 * (1 - np.exp(-times / 0.025))
        click = 0.2 * noise * np.exp(-times / 0.003)
        hit = np.sin(2 * np.pi * sweep) * np.exp(-times / 0.06) + click
    elif name == "snare":
        rattle = sosfilt(butter(2, (900, 7000), "band", fs=RATE_HZ, output="sos"), noise)
        hit = (0.5 * rattle + 0.4 * np.sin(2 * np.pi * 185 * times)) * np.exp(-times / 0.045)
    else:
        hiss = sosfilt(butter(3, 6000, "high", fs=RATE_HZ, output="sos"), noise)
        hit = 0.22 * hiss * np.exp(-times / 0.018)
    return np.asarray(hit, np.float32)


def mix_in(mix: FloatArray, sound: FloatArray, at_s: float, gain: float = 1.0) -> None:
    """Add a sound to a mix, dropping whatever falls outside it."""
    start = max(0, round(at_s * RATE_HZ))
    room = mix[start : start + len(sound)]
    room += gain * sound[: len(room)]


def normalised(mix: FloatArray) -> FloatArray:
    return np.asarray(mix * (0.7 / max(float(np.abs(mix).max()), 1e-9)), np.float32)
