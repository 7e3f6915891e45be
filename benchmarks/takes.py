"""Pianists and learners rendered alike, and the pianists' takes spoiled or merely processed."""

import itertools
import tempfile
import zlib
from pathlib import Path

import mido
import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import fftconvolve

from benchmarks import mixes, render
from benchmarks.harness import in_parallel
from benchmarks.sets import Case
from collection.features.frontend.framing import RATE_HZ

LENGTH_S = 60
PER_PIECE = 3
# Each way to spoil a take: jitter in seconds, stalls a minute, the share of wrong notes, speed.
SPOILINGS = {
    "jitter, stalls and wrong notes": (0.04, 7, 0.05, 1),
    "40 ms of jitter": (0.04, 0, 0, 1),
    "7 stalls a minute": (0, 7, 0, 1),
    "5% wrong notes": (0, 0, 0.05, 1),
    "a third faster, and sloppy": (0.025, 2, 0.05, 1.33),
}


def _spoiled(source, jitter_s, stalls_per_min, wrong_share, speed):
    """Yield times and messages. In a stall, the keys and the pedal that are down stay down."""
    chance = np.random.default_rng(zlib.crc32(source.parent.name.encode()))
    stalls_s = chance.uniform(3, LENGTH_S, stalls_per_min * LENGTH_S // 60)
    lengths_s, held = chance.uniform(0.3, 1.2, len(stalls_s)), {}
    for at_s, message in render.timed_messages(source):
        at_s, late_s = at_s / speed, 0
        if message.type in ("note_on", "note_off"):
            if message.type == "note_on" and message.velocity:
                slip = chance.choice((-2, -1, 1, 2)) * (chance.random() < wrong_share)
                held[message.note] = chance.normal(0, jitter_s), int(slip)
            late_s, slip = held.get(message.note, (0, 0))
            message = message.copy(note=message.note + slip)
        yield max(0, at_s + late_s + lengths_s[stalls_s < at_s].sum()), message


def _render_spoiled(source, target, spoiling):
    track, last = mido.MidiTrack(), 0
    for at_s, message in sorted(_spoiled(source, *spoiling), key=lambda pair: pair[0]):
        track.append(message.copy(time=round(1000 * at_s) - last))
        last = round(1000 * at_s)
    with tempfile.TemporaryDirectory() as scratch:
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi := Path(scratch, "take.mid"))
        render.render(midi, target, render.Setting(longest_s=LENGTH_S))


def _rendered(chosen, folder, pattern, spoiling):
    sources = sorted((chosen.data / "performances").glob(pattern))
    targets = [chosen.cache / "takes" / folder / f"{s.parent.name}-{s.stem}.flac" for s in sources]
    if not all(target.exists() for target in targets):
        in_parallel(_render_spoiled, sources, targets, itertools.repeat(spoiling))
    pairs = zip(sources, targets, strict=True)
    return [Case(target, folder, source.parent.name, {"midi": source}) for source, target in pairs]


def pianists(chosen):
    """The first minute of a few performances of each piece, on the learners' piano."""
    return _rendered(chosen, "pianist", f"*/0[1-{PER_PIECE}].mid", (0, 0, 0, 1))


def first_pianists(chosen):
    """The first minute of the first performance of each piece."""
    return _rendered(chosen, "pianist", "*/01.mid", (0, 0, 0, 1))


def spoiled(chosen, name):
    """The first performance of each piece, spoiled in one of SPOILINGS."""
    return _rendered(chosen, name, "*/01.mid", SPOILINGS[name])


def learners(chosen):
    audio = render.learners(chosen).items()
    return [Case(path, "learner", midi.stem.split("-")[0], {"midi": midi}) for midi, path in audio]


def _in_a_hall(samples):
    times_s = np.arange(2 * RATE_HZ) / RATE_HZ
    tail = np.random.default_rng(0).standard_normal(len(times_s)) * 1000 ** (-times_s / 1.8)
    tail[: RATE_HZ // 50] = 0
    return samples + 0.6 * fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]


def _mastered(samples):
    """Compress by 3 to 1 from 6 dB under the mean level, and round off the peaks."""
    level = np.sqrt(np.abs(uniform_filter1d(samples**2, RATE_HZ // 10))) / samples.std()
    squeezed = samples * np.maximum(2 * level, 1) ** (-2 / 3)
    return np.tanh(squeezed / squeezed.std() / 4)


def _padded(samples, level):
    """Twenty seconds before, ten in the middle and sixty after, at a share of the music's level."""

    def pause(seconds):
        noise = np.random.default_rng(seconds).standard_normal(seconds * RATE_HZ)
        return level * samples.std() * noise

    first, second = np.array_split(samples, 2)
    return np.concatenate([pause(20), first, pause(10), second, pause(60)])


PROCESSES = {
    "in a hall": _in_a_hall,
    "mastered": _mastered,
    "with silences": lambda samples: _padded(samples, 0),
    "with stretches of hiss": lambda samples: _padded(samples, 0.03),
}


def processed(chosen, cases, name):
    """The same performances after one of PROCESSES, none of which changes the playing."""

    def make(path):
        return PROCESSES[name](mixes.read(path).astype(float))

    folder = chosen.cache / "takes" / name
    paths = (mixes.written(folder / f"{c.kind}-{c.path.stem}.flac", make, c.path) for c in cases)
    return [Case(path, name, case.group) for path, case in zip(paths, cases, strict=True)]
