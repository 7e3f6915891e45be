"""Test signals, and the means to hear and save them."""

import av
import numpy as np
import soundfile
import soxr
from scipy.signal import lfilter

from collection.ability.measures import Measures
from collection.ability.score import score
from collection.audio.decoding.block import Block
from collection.demo.band import Players, Song, play
from collection.demo.instruments import drum, mix_in
from collection.demo.singer import sing
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.single_pass import extract_sound
from collection.pipeline.extract.describing import describe


def sound_of(samples, rate_hz=RATE_HZ, block=100_000):
    planar = np.atleast_2d(np.asarray(samples, np.float32))
    names = ("FC",) if len(planar) == 1 else ("FL", "FR")
    starts = range(0, planar.shape[1], block)
    return extract_sound(Block(planar[:, at : at + block].copy(), rate_hz, names) for at in starts)


def measured(samples, *families):
    """The descriptors of some families, or of all, by name."""
    described = describe(sound_of(samples), *([families] if families else []))
    return {name: value for family in described.values() for name, value in family.items()}


def scores_of(descriptors):
    return score(Measures.of(descriptors))


def sine(hz, seconds, rate_hz=RATE_HZ, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate_hz)) / rate_hz)


def noise(seconds, seed=0):
    return 0.1 * np.random.default_rng(seed).standard_normal(int(seconds * RATE_HZ))


def drums(bpm, seconds, pattern=("kick",), per_beat=1):
    """`pattern` names what is hit at each step, like "kick hat", and repeats."""
    mix = np.zeros(int(seconds * RATE_HZ), np.float32)
    for step, at_s in enumerate(np.arange(0.1, seconds, 60 / bpm / per_beat)):
        for name in pattern[step % len(pattern)].split():
            mix_in(mix, drum(name), at_s, 0.5)
    return mix


def speech(seconds):
    """Syllables whose pitch never rests, with hisses and pauses between."""
    choices, parts = np.random.default_rng(0), []
    while sum(map(len, parts)) < seconds * RATE_HZ:
        count = int(choices.uniform(0.14, 0.3) * RATE_HZ)
        hz = 130 * 2 ** (np.linspace(*choices.uniform(-0.2, 0.2, 2), count))
        phase, formant_hz = 2 * np.pi * np.cumsum(hz) / RATE_HZ, choices.uniform(300, 900)
        vowel = sum(
            np.sin(k * phase) / (1 + ((k * hz - formant_hz) / 200) ** 2) for k in range(1, 20)
        )
        parts += [0.1 * vowel * np.hanning(count) ** 0.3, 0.05 * noise(0.05)]
        parts.append(np.zeros(int(choices.choice((0.02, 0.02, 0.02, 0.4)) * RATE_HZ)))
    return np.concatenate(parts)


def song(seed=0, seconds=14, players=None, **options):
    return play(Song(seed=seed, seconds=seconds, **options), players or Players())


def mixed(tonic=57.0, key=57, **options):
    """A singer over a band, each in a key of its own."""
    voice, band = sing(seconds=20, tonic=tonic, **options), song(seconds=20, tonic=key)
    length = min(len(voice), len(band))
    return (0.1 * voice[:length] / voice.std() + 0.05 * band[:length] / band.std()).astype("f4")


def save(path, samples, rate_hz=RATE_HZ, **tags):
    """In the format that the extension names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    frames = np.atleast_2d(samples).T
    kind = path.suffix[1:].upper()
    with (
        path.open("wb") as raw,
        soundfile.SoundFile(raw, "w", rate_hz, frames.shape[1], format=kind) as file,
    ):
        for name, value in tags.items():
            setattr(file, name, value)
        for at in range(0, len(frames), 30_000):
            file.write(frames[at : at + 30_000])
    return path


def encode(path, samples, codec, bit_rate, rate_hz=44_100):
    """Through one of FFmpeg's encoders, in stereo."""
    frame = av.AudioFrame.from_ndarray(np.asarray(samples, np.float32)[None], "fltp", "mono")
    frame.sample_rate, frame.pts = RATE_HZ, 0  # With a time, an MP4 notes its encoder delay.
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, rate=rate_hz, layout="stereo")
        stream.bit_rate = bit_rate
        file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return path


def master(seed=0, seconds=4, rate_hz=44_100):
    """Full-band stereo that fades out: a tune, bass in the middle, and noise that swells."""
    chance, count = np.random.default_rng(seed), int(seconds * rate_hz)
    tune = np.resize(soxr.resample(song(seed, seconds), RATE_HZ, rate_hz), count)
    swells = 1.1 + np.sin(np.arange(count) * 9 / rate_hz)
    hiss = lfilter([0.002], [1, -0.8], chance.normal(size=(2, count))) * swells
    return (0.05 * tune / tune.std() + hiss) * np.minimum(1, np.linspace(6, 0, count)) ** 3
