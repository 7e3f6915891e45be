"""Twenty-five ways in which an archive's recordings are worse than the performance."""

import io
from functools import partial

import av
import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, fftconvolve, sosfilt

from collection.demo.singer import sing
from collection.features.frontend.framing import RATE_HZ


def _filtered(kind, hz, samples, _=None):
    return sosfilt(butter(4, hz, kind, fs=RATE_HZ, output="sos"), samples)


def _coloured(count, slope, rng):
    spectrum = np.fft.rfft(rng.standard_normal(count))
    return np.fft.irfft(spectrum / np.maximum(np.arange(len(spectrum)), 200) ** (slope / 2), count)


def _with(make, snr_db, samples, rng):
    extra = make(np.arange(len(samples)) / RATE_HZ, rng)
    return samples + extra * samples.std() / extra.std() * 10 ** (-snr_db / 20)


def _noise(slope):
    return lambda times, rng: _coloured(len(times), slope, rng)


def _hum(times, _):
    return sum(np.sin(2 * np.pi * 50 * k * times) / k for k in (1, 2, 3, 5))


def _talk(times, rng):
    voice = sing(
        seed=int(rng.integers(99)), seconds=35, tonic=28, error_cents=150, wobble_cents=150
    )
    return np.resize(voice[::3], len(times))


def _birds(times, rng):
    chirps = np.repeat(rng.random(len(times) // 2000 + 1) < 0.3, 2000)[: len(times)]
    return chirps * np.sin(2 * np.pi * 3200 * times + 60 * np.sin(2 * np.pi * 13 * times))


def _wind(times, rng):
    return _coloured(len(times), 2, rng) * (
        1.2 + np.sin(2 * np.pi * 0.3 * times + rng.random() * 6)
    )


def _claps(times, rng):
    hits = (rng.random(len(times)) < 60 / RATE_HZ) * rng.random(len(times))
    return fftconvolve(hits, rng.standard_normal(300) * np.exp(-np.arange(300) / 60))[: len(times)]


def _crackle(times, rng):
    return (rng.random(len(times)) < 8 / RATE_HZ) * rng.standard_normal(len(times))


def _reverb(seconds, samples, rng):
    times = np.arange(int(seconds * RATE_HZ)) / RATE_HZ
    response = rng.standard_normal(len(times)) * 10 ** (-3 * times / seconds)
    response /= np.linalg.norm(response)
    response[0] = 0.7
    return fftconvolve(samples, response)[: len(samples)]


def _wow(depth, hz, samples, _):
    places = np.arange(len(samples))
    swing = 2 * np.pi * hz / RATE_HZ
    return np.interp(places + depth * np.sin(swing * places) / swing, places, samples)


def _clipped(samples, _):
    limit = np.percentile(np.abs(samples), 90)
    return samples.clip(-limit, limit)


def _compressed(samples, _):
    level = np.sqrt(np.abs(uniform_filter1d(samples**2, 1000)))
    return samples / np.maximum(level, 0.1 * samples.std()) ** 0.8


def through_mp3(kbps, samples, _=None, *, rate_hz=RATE_HZ):
    """Encoded in mono and decoded again."""
    frame = av.AudioFrame.from_ndarray(np.asarray(samples, np.float32)[None], "fltp", "mono")
    frame.sample_rate = rate_hz
    buffer = io.BytesIO()
    with av.open(buffer, "w", format="mp3") as file:
        stream = file.add_stream("libmp3lame", rate=rate_hz, layout="mono")
        stream.bit_rate = 1000 * kbps
        file.mux([*stream.encode(frame), *stream.encode(None)])
    with av.open(io.BytesIO(buffer.getvalue())) as file:
        return np.concatenate([part.to_ndarray()[0] for part in file.decode(audio=0)])


DEGRADATIONS = {
    "room": partial(_reverb, 0.4),
    "hall": partial(_reverb, 1.2),
    "church": partial(_reverb, 2.5),
    "white noise 20 dB": partial(_with, _noise(0), 20),
    "white noise 10 dB": partial(_with, _noise(0), 10),
    "pink noise 20 dB": partial(_with, _noise(1), 20),
    "pink noise 10 dB": partial(_with, _noise(1), 10),
    "traffic": partial(_with, _noise(2), 10),
    "wind": partial(_with, _wind, 10),
    "hum": partial(_with, _hum, 15),
    "speech": partial(_with, _talk, 10),
    "birds": partial(_with, _birds, 10),
    "applause": partial(_with, _claps, 10),
    "crackle": partial(_with, _crackle, 20),
    "MP3 64": partial(through_mp3, 64),
    "MP3 32": partial(through_mp3, 32),
    "MP3 16": partial(through_mp3, 16),
    "wow 1%": partial(_wow, 0.01, 0.55),
    "wow 3%": partial(_wow, 0.03, 0.55),
    "low-pass 1 kHz": partial(_filtered, "low", 1000),
    "low-pass 3 kHz": partial(_filtered, "low", 3000),
    "high-pass 400 Hz": partial(_filtered, "high", 400),
    "telephone": partial(_filtered, "band", (300, 3400)),
    "clipping": _clipped,
    "broadcast compression": _compressed,
}
