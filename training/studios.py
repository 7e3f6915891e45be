"""What a recording does to a performance. None of it is a fault, so none may move a score."""

import io
from collections.abc import Callable

import av
import numpy as np
import soxr
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, lfilter, oaconvolve, sosfilt

from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ

_CODEC_RATE_HZ = 24_000


def in_a_room(samples: FloatArray, chance: Generator) -> FloatArray:
    decay_s = chance.uniform(0.4, 2.4)
    times_s = np.arange(int(decay_s * RATE_HZ)) / RATE_HZ
    tail = chance.standard_normal(len(times_s)) * 1000 ** (-times_s / decay_s)
    tail = lfilter(
        [1], [1, -chance.uniform(0, 0.7)], tail * (times_s > chance.uniform(0.005, 0.04))
    )
    echo = oaconvolve(samples, (tail / np.linalg.norm(tail)).astype(np.float32))[: len(samples)]
    return np.asarray(samples + chance.uniform(0.2, 0.9) * echo)


def equalised(samples: FloatArray, chance: Generator) -> FloatArray:
    low = sosfilt(butter(1, chance.uniform(150, 3000), fs=RATE_HZ, output="sos"), samples)
    return np.asarray(low + (samples - low) * 10 ** chance.uniform(-0.45, 0.45))


def aged(samples: FloatArray, chance: Generator) -> FloatArray:
    edges_hz = chance.uniform(60, 200), chance.uniform(3000, 7000)
    return hissing(sosfilt(butter(2, edges_hz, "band", fs=RATE_HZ, output="sos"), samples), chance)


def hissing(samples: FloatArray, chance: Generator) -> FloatArray:
    noise = lfilter([1], [1, -chance.choice((0, 0.8))], chance.standard_normal(len(samples)))
    return np.asarray(
        samples + noise * samples.std() / noise.std() * 10 ** chance.uniform(-2.2, -1.2)
    )


def squeezed(samples: FloatArray, chance: Generator) -> FloatArray:
    """Compress, and then overdrive."""
    level = np.sqrt(np.abs(uniform_filter1d(samples**2, RATE_HZ // 8))) / samples.std()
    compressed = samples * np.maximum(2 * level, 1) ** -chance.uniform(0, 0.7)
    return np.asarray(np.tanh(compressed / compressed.std() / chance.uniform(1.5, 5)))


def encoded(samples: FloatArray, chance: Generator) -> FloatArray:
    """Pass through Opus or MP3 at a low bit rate."""
    codec, form = (("libopus", "ogg"), ("libmp3lame", "mp3"))[int(chance.random() < 0.3)]
    level = float(np.abs(samples).max()) / 0.8
    resampled = soxr.resample((samples / level).astype(np.float32), RATE_HZ, _CODEC_RATE_HZ)
    frame = av.AudioFrame.from_ndarray(resampled[None], "fltp", "mono")
    frame.sample_rate, packed = _CODEC_RATE_HZ, io.BytesIO()
    with av.open(packed, "w", form) as file:
        quickly = {"compression_level": "2" if codec == "libopus" else "7"}
        stream = file.add_stream(codec, rate=_CODEC_RATE_HZ, layout="mono", options=quickly)
        stream.bit_rate = int(chance.uniform(20_000, 40_000) * (1 if codec == "libopus" else 2))
        file.mux([*stream.encode(frame), *stream.encode(None)])
    with av.open(io.BytesIO(packed.getvalue()), "r") as file:
        decoded = np.hstack([frame.to_ndarray()[0] for frame in file.decode(audio=0)])
        return np.asarray(level * soxr.resample(decoded, file.streams.audio[0].rate, RATE_HZ))


# Each stage, in order, with how often it is used.
STAGES: dict[Callable[[FloatArray, Generator], FloatArray], float] = {
    in_a_room: 0.45,
    equalised: 0.4,
    squeezed: 0.2,
    aged: 0.1,
    hissing: 0.2,
    encoded: 0.15,
}


def recorded(samples: FloatArray, chance: Generator) -> FloatArray:
    """Pass through a random few of the stages."""
    for stage, share in STAGES.items():
        if chance.random() < share:
            samples = stage(samples, chance).astype(np.float32)
    return samples
