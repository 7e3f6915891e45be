"""Makes many singers of a few, and of speakers, with Praat's resynthesis."""

import numpy as np
import parselmouth
from numpy.random import Generator
from parselmouth.praat import call
from scipy.ndimage import gaussian_filter1d

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ

CONTROL_HZ = 100


def wander(count: int, frames: float, chance: Generator) -> FloatArray:
    """Return noise of unit size that is smooth over so many frames."""
    noise = gaussian_filter1d(chance.standard_normal(count), frames, mode="wrap")
    return np.asarray(noise / noise.std())


def manipulation_of(samples: FloatArray) -> parselmouth.Data:
    return call(parselmouth.Sound(samples.astype(float), RATE_HZ), "To Manipulation", 0.01, 70, 900)


def pitch_of(manipulation: parselmouth.Data) -> tuple[FloatArray, FloatArray]:
    """Return the times of the voiced frames, and their pitches in cents from A4."""
    points = call(call(manipulation, "Extract pitch tier"), "Down to TableOfReal", "Hertz")
    times_s, hz = call(points, "To Matrix").values.T
    return times_s, 1200 * np.log2(hz / 440)


def resynthesised(
    manipulation: parselmouth.Data, times_s: FloatArray, cents: FloatArray, stretch: float = 1.0
) -> FloatArray:
    """Return the voice at other pitches, and `stretch` times as long."""
    end_s = call(manipulation, "Extract original sound").xmax
    pitches = call("Create PitchTier", "pitches", 0, end_s)
    for time_s, hz in zip(times_s.tolist(), (440 * np.exp2(cents / 1200)).tolist(), strict=True):
        call(pitches, "Add point", time_s, hz)
    call([manipulation, pitches], "Replace pitch tier")
    durations = call("Create DurationTier", "durations", 0, end_s)
    call(durations, "Add point", 0, stretch)
    call([manipulation, durations], "Replace duration tier")
    return np.asarray(call(manipulation, "Get resynthesis (overlap-add)").values[0], np.float32)


def _vibrato(count: int, chance: Generator) -> FloatArray:
    rate_hz = chance.uniform(4.5, 7.2) + 0.3 * wander(count, 30, chance)
    depth = chance.choice((15, 40, 70, 110)) * (0.6 + 0.6 * wander(count, 25, chance)).clip(0, 1.2)
    return np.asarray(depth * np.sin(2 * np.pi * np.cumsum(rate_hz) / CONTROL_HZ))


def _tune(count: int, chance: Generator) -> FloatArray:
    lengths = chance.choice((12, 20, 25, 40, 60, 120), count // 12 + 1)
    steps = np.rint(3.5 * wander(len(lengths), 0.8, chance))
    notes = np.repeat(100 * steps + chance.normal(0, 15, len(steps)), lengths)[:count]
    return gaussian_filter1d(notes, chance.uniform(1.5, 4)) + 10 * wander(count, 4, chance)


def resung(samples: FloatArray, chance: Generator, *, is_speech: bool) -> FloatArray:
    """Give a voice another register, pace and vibrato, and give a speaker a tune."""
    manipulation = manipulation_of(samples)
    times_s, cents = pitch_of(manipulation)
    stretch = chance.uniform(1.3, 2.4) if is_speech else chance.uniform(0.8, 1.4)
    frames = (times_s * stretch * CONTROL_HZ).astype(int)
    if is_speech:
        middle = np.median(cents) + chance.uniform(200, 1200)
        cents = middle + _tune(frames[-1] + 1, chance)[frames] + 0.1 * (cents - np.median(cents))
    else:
        cents = cents + chance.uniform(-400, 800)
    cents += _vibrato(frames[-1] + 1, chance)[frames]
    return resynthesised(manipulation, times_s, cents.clip(-3000, 1500), stretch)
