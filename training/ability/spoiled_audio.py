"""Ways to spoil a real recording. An amount of 1 is a fault that any listener would notice.

With an amount of 0 each leaves its side effects and no fault, which makes the clean examples.
"""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.spectra import spectra
from training.ability.warping import bands_of, retuned, spliced, stretched

_HOP = 128


def _cuts_s(samples: FloatArray, closest_s: float) -> FloatArray:
    """Return the instants just before the attacks."""
    magnitudes = spectra(samples.astype(np.float32), np.hanning(256).astype(np.float32), _HOP)
    loudness = np.log1p(magnitudes / samples.std())
    rises = gaussian_filter1d(np.maximum(loudness[2:] - loudness[:-2], 0).sum(axis=1), 1.5)
    frames = find_peaks(rises, distance=closest_s * RATE_HZ / _HOP, prominence=0.3 * rises.std())[0]
    return np.asarray(frames[frames > 8] * _HOP / RATE_HZ - 0.015)


def _knots_s(samples: FloatArray, step_s: float, chance: Generator) -> FloatArray:
    count = int(len(samples) / RATE_HZ / step_s * 1.3) + 4
    return np.append(0, np.cumsum(chance.uniform(0.7 * step_s, 1.3 * step_s, count)))


def _warped(
    samples: FloatArray, before_s: FloatArray, delays_s: FloatArray, chance: Generator
) -> FloatArray:
    """Stretch to these delays, and to another tempo, which leaves side effects on its own."""
    lengths_s = np.maximum(np.diff(before_s + delays_s), 0.3 * np.diff(before_s))
    after_s = np.append(0, np.cumsum(lengths_s)) * chance.uniform(0.88, 1.14)
    return stretched(samples, before_s, after_s, size=int(chance.choice((512, 768, 1024))))


def wobbly(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Push and pull the time a few times a second."""
    knots_s = _knots_s(samples, chance.uniform(0.15, 0.5), chance)
    return _warped(samples, knots_s, chance.normal(0, 0.03 * amount, len(knots_s)), chance)


def uneven(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Move each attack early or late. Every splice is there at an amount of 0 too."""
    cuts_s = _cuts_s(samples, chance.uniform(0.1, 0.2))
    slower = chance.choice((-1, 1)) * chance.uniform(0.04, 0.12)
    return spliced(samples, cuts_s, slower * cuts_s + chance.normal(0, 0.026 * amount, len(cuts_s)))


def drifting(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Lurch to another tempo about every second."""
    knots_s = _knots_s(samples, chance.uniform(0.6, 1.2), chance)
    changes = chance.normal(0, 0.07 * amount, len(knots_s))
    return _warped(samples, knots_s, np.cumsum(changes * np.gradient(knots_s)), chance)


def _apart(
    samples: FloatArray, knots_s: FloatArray, delays_s: FloatArray, chance: Generator
) -> FloatArray:
    """Give each of three bands of the spectrum a row of the delays."""
    speed = chance.uniform(0.9, 1.1)
    bands = [
        stretched(band, knots_s, speed * np.maximum.accumulate(knots_s + row_s))
        for band, row_s in zip(bands_of(samples, chance), delays_s, strict=True)
    ]
    return np.sum([band[: min(map(len, bands))] for band in bands], axis=0)


def ragged(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Let the bass, the middle and the treble each keep their own bad time."""
    knots_s = _knots_s(samples, 0.25, chance)
    return _apart(samples, knots_s, chance.normal(0, 0.028 * amount, (3, len(knots_s))), chance)


def late_part(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Let the middle or the treble fall behind the rest and catch up, again and again."""
    knots_s = _knots_s(samples, 0.5, chance)
    delays_s = np.zeros((3, len(knots_s)))
    delays_s[chance.integers(1, 3)] = amount * chance.normal(0.06, 0.04, len(knots_s))
    return _apart(samples, knots_s, delays_s, chance)


def stalled(samples: FloatArray, amount: float, chance: Generator) -> tuple[FloatArray, FloatArray]:
    """Hold the sound, dying away, before some attacks. Also return when each of those comes."""
    cuts_s = _cuts_s(samples, 0.2)[2:]
    count = min(len(cuts_s), max(1, round(amount * len(samples) / RATE_HZ / 7)))
    stops_s = np.sort(chance.choice(cuts_s, count, replace=False))
    waits_s = np.exp(chance.uniform(np.log(0.25), np.log(1.2), count))
    before_s = np.r_[0, np.column_stack([stops_s - 0.05, stops_s - 0.02]).ravel(), 1e4]
    after_s = before_s + np.repeat(np.append(0, np.cumsum(waits_s)), 2)
    held = stretched(samples, before_s, after_s)
    resumed_s = stops_s + np.cumsum(waits_s)
    for end_s, wait_s in zip(resumed_s, waits_s, strict=True):
        gap = held[int((end_s - wait_s) * RATE_HZ) : int((end_s - 0.01) * RATE_HZ)]
        gap *= np.exp(-np.arange(len(gap)) / RATE_HZ / chance.uniform(0.1, 0.8))
    return held, resumed_s + 0.02


def stuttered(
    samples: FloatArray, amount: float, chance: Generator
) -> tuple[FloatArray, FloatArray]:
    """Break off, wait, and go back a few attacks. Also return when the music comes in again."""
    cuts = (_cuts_s(samples, 0.2) * RATE_HZ).astype(int)
    places = np.arange(5, len(cuts))
    count = min(len(places), max(1, round(amount * len(samples) / RATE_HZ / 7)))
    parts, resumed_s, start = [], [], 0
    for place in np.sort(chance.choice(places, count, replace=False)):
        tried = samples[start : cuts[place]].copy()
        dying = tried[-RATE_HZ // 10 :]
        dying *= np.linspace(1, 0, len(dying))
        parts += [tried, np.zeros(int(chance.uniform(0.15, 1) * RATE_HZ), samples.dtype)]
        resumed_s.append(sum(map(len, parts)) / RATE_HZ + 0.02)
        start = cuts[place - chance.integers(1, 6)]
    return np.concatenate([*parts, samples[start:]]), np.array(resumed_s)


def sour(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Give each note a wrong pitch of its own: one for all the parts, or one for each band."""
    cuts_s = np.append(0, _cuts_s(samples, chance.uniform(0.25, 0.5)))
    knots_s = np.column_stack([cuts_s, np.append(cuts_s[1:], 1e4) - 0.02]).ravel()
    bands = bands_of(samples, chance) if chance.random() < 0.4 else [samples]
    errors = chance.uniform(-80, 80) + chance.normal(0, 25 * amount, (len(bands), len(cuts_s)))
    pairs = zip(bands, errors, strict=True)
    return np.sum([retuned(band, knots_s, np.repeat(row, 2)) for band, row in pairs], axis=0)


def wavering(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Let the pitch wander, more slowly and less regularly than a vibrato."""
    knots_s = _knots_s(samples, chance.uniform(0.25, 0.9), chance)
    cents = chance.uniform(-80, 80) + chance.normal(0, 30 * amount, len(knots_s))
    return retuned(samples, knots_s, cents)


def bumpy(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Make each note too loud or too soft."""
    cuts_s = np.append(0, _cuts_s(samples, chance.uniform(0.1, 0.3)))
    knots_s = np.column_stack([cuts_s, np.append(cuts_s[1:], 1e4) - 0.02]).ravel()
    decibels = np.repeat(chance.normal(0, 5 * amount, len(cuts_s)), 2)
    gains = np.interp(np.arange(len(samples)) / RATE_HZ, knots_s, 10 ** (decibels / 20))
    return np.asarray(samples * gains, np.float32)


def loosened(samples: FloatArray, amount: float, chance: Generator) -> FloatArray:
    """Err by 30 ms four times a second, through Rubber Band. Nothing is fitted to this."""
    before = np.arange(0, len(samples) - RATE_HZ // 8, RATE_HZ // 4)
    after = before + chance.normal(0, 0.03 * amount * RATE_HZ, len(before)).astype(int)
    with tempfile.TemporaryDirectory() as folder:
        source, times, target = (Path(folder, name) for name in ("in.wav", "map", "out.wav"))
        soundfile.write(source, samples, RATE_HZ, subtype="FLOAT")
        np.savetxt(times, np.column_stack([before, after])[1:], "%d")
        command = ["rubberband", "-q", "--time", "1", "--timemap", times, source, target]
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        return np.asarray(soundfile.read(target, dtype="float32")[0])


WAYS: dict[str, Callable[[FloatArray, float, Generator], FloatArray]] = {
    "wobbly": wobbly,
    "uneven": uneven,
    "ragged": ragged,
    "drifting": drifting,
    "late part": late_part,
    "sour": sour,
    "wavering": wavering,
    "bumpy": bumpy,
}
