"""Changes to a recording that leave its playing as it was. They are tested on, never fitted to."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import fftconvolve

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ
from training.studios import encoded


def _in_a_hall(samples: FloatArray) -> FloatArray:
    times_s = np.arange(2 * RATE_HZ) / RATE_HZ
    tail = np.random.default_rng(0).standard_normal(len(times_s)) * 1000 ** (-times_s / 1.8)
    tail[: RATE_HZ // 50] = 0
    return samples + 0.6 * fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]


def _mastered(samples: FloatArray) -> FloatArray:
    """Compress by 3 to 1 from 6 dB under the mean level, and round off the peaks."""
    level = np.sqrt(np.abs(uniform_filter1d(samples**2, RATE_HZ // 10))) / samples.std()
    squeezed = samples * np.maximum(2 * level, 1) ** (-2 / 3)
    return np.tanh(squeezed / squeezed.std() / 4)


def _padded(samples: FloatArray, level: float) -> FloatArray:
    """Twenty seconds before, ten in the middle and sixty after, at a share of the music's level."""

    def pause(seconds: int) -> FloatArray:
        noise = np.random.default_rng(seconds).standard_normal(seconds * RATE_HZ)
        return level * samples.std() * noise

    first, second = np.array_split(samples, 2)
    return np.concatenate([pause(20), first, pause(10), second, pause(60)])


def _with_hiss(samples: FloatArray) -> FloatArray:
    return samples + 0.02 * samples.std() * np.random.default_rng(0).standard_normal(len(samples))


PROCESSES: dict[str, Callable[[FloatArray], FloatArray]] = {
    "in a hall": _in_a_hall,
    "mastered": _mastered,
    "with silences": lambda samples: _padded(samples, 0),
    "with stretches of hiss": lambda samples: _padded(samples, 0.03),
    "20 dB quieter": lambda samples: samples / 10,
    "through a codec": lambda samples: encoded(samples, np.random.default_rng(0)),
    "with hiss throughout": _with_hiss,
}
