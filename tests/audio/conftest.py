import av
import numpy as np
import pytest
import soundfile

CODECS = {
    "mp3": ("mp3", "libmp3lame"),
    "flac": ("flac", "flac"),
    "opus": ("ogg", "libopus"),
    "oga": ("ogg", "flac"),
    "m4a": ("ipod", "aac"),
    "alac": ("ipod", "alac"),
    "wav": ("wav", "pcm_s16le"),
    "aiff": ("aiff", "pcm_s16be"),
    "wma": ("asf", "wmav2"),
    "wv": ("wv", "wavpack"),
}


def _sweep(seconds=2.0, rate=48000, channels=2):
    """A rising tone: no stretch of it looks like another, so a wrong offset shows."""
    time = np.arange(round(seconds * rate)) / rate
    wave = 0.5 * np.sin(2 * np.pi * (200 * time + 20 * time**2))
    return np.tile(wave.astype(np.float32), (channels, 1))


@pytest.fixture
def sweep():
    return _sweep


@pytest.fixture
def write(tmp_path):
    """Encode samples, by default a sweep, in the format that the name's extension stands for."""

    def write(name, samples=None, rate=48000):
        samples = _sweep(rate=rate) if samples is None else samples
        path = tmp_path / name
        if path.suffix == ".ogg":
            soundfile.write(path, samples.T, rate)
            return path
        muxer, codec = CODECS[path.suffix[1:]]
        layout = {1: "mono", 2: "stereo", 6: "5.1"}[len(samples)]
        with av.open(str(path), "w", format=muxer) as container:
            stream = container.add_stream(codec, rate=rate, layout=layout)
            stream.bit_rate = 128_000
            if codec == "wavpack":  # Its default is eight bits.
                stream.format = "s16p"
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples), "fltp", layout)
            frame.sample_rate, frame.pts = rate, 0
            container.mux(stream.encode(frame))
            container.mux(stream.encode(None))
        return path

    return write
