"""Test audio that is mixed from the labelled sets: singers over their backing, and podcasts."""

import mido
import numpy as np
import soundfile
import soxr
from scipy.signal import fftconvolve

from benchmarks import render, sets
from benchmarks.sets import Case
from benchmarks.synthetic_bands import band
from collection.demo.band import MAJOR, play
from collection.demo.singer import sing
from collection.features.frontend.framing import RATE_HZ

# Violin, viola, cello, trumpet, trombone, horn, saxophones, clarinet, flute and harmonica.
SOLO_PROGRAMS = (40, 41, 42, 56, 57, 60, 65, 66, 71, 73, 22)


def read(path):
    """Mono samples at RATE_HZ and at one level."""
    samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    mono = soxr.resample(samples.mean(axis=1), rate_hz, RATE_HZ)
    return 0.05 * mono / mono.std()


def over(front, back, decibels):
    front, back = read(front), read(back)
    return front + np.resize(back, len(front)) * 10 ** (decibels / 20)


def written(target, make, *arguments):
    return target if target.exists() else render.write_whole(target, make(*arguments))


def songs(chosen, decibels):
    """Each sung clip, with its own backing that many decibels louder than the voice."""
    cases = []
    for case in sets.singers(chosen.data, "clips"):
        target = chosen.cache / f"songs{decibels:+}" / f"{case.path.stem}.flac"
        backing = chosen.data / "singers/backing" / case.path.name
        path = written(target, over, case.path, backing, decibels)
        cases.append(Case(path, "song", case.group, case.labels))
    return cases


def _in_stereo(voice_path, band_path, decibels):
    voice = read(voice_path)
    rate_hz = soundfile.info(band_path).samplerate
    band, _ = soundfile.read(band_path, 20 * rate_hz, 40 * rate_hz, dtype="float32")
    band = np.resize(soxr.resample(band, rate_hz, RATE_HZ), (len(voice), 2))
    band *= voice.std() / band.mean(axis=1).std() * 10 ** (decibels / 20)
    rooms = np.random.default_rng(0).standard_normal((2, RATE_HZ))
    rooms *= np.exp(-np.arange(RATE_HZ) / 4000) * (np.arange(RATE_HZ) > 500)
    echoes = [fftconvolve(voice, 0.2 * room / np.linalg.norm(room))[: len(voice)] for room in rooms]
    return band + voice[:, None] + np.transpose(echoes)


def stereo_songs(chosen, decibels):
    """Each sung clip in the centre of a room, over an instrumental from the real library.

    The clips' own backings are mono. These are in other keys, so they test only the tracking.
    """
    infos = {case: soundfile.info(case.path) for case in sets.game_music(chosen.library)}
    bands = [case for case, info in infos.items() if info.channels == 2 and info.duration > 80]
    cases = []
    for number, case in enumerate(sets.singers(chosen.data, "clips")):
        alike = [band.path for band in bands if band.is_held_out == case.is_held_out]
        target = chosen.cache / f"stereo-songs{decibels:+}" / f"{case.path.stem}.flac"
        path = written(target, _in_stereo, case.path, alike[number % len(alike)], decibels)
        cases.append(Case(path, "song", case.group, case.labels))
    return cases


def _with_jingle(talk, music):
    jingle = read(music)[: 8 * RATE_HZ]
    return np.concatenate([jingle, read(talk), jingle[: 3 * RATE_HZ]])


def talk(chosen):
    """Each clip of speech as a podcast between jingles, over quiet music, and over a loud beat.

    The last stands in for rap, of which the sets hold little, and counts as music.
    """
    spoken = [case for case in sets.speech(chosen.data) if case.kind == "speech"]
    driving = [
        case
        for case in sets.moods(chosen.data)
        if case.kind == "electronic" and float(case.labels["joyful_activation"]) > 0.3
    ]
    cases = []
    for number, case in enumerate(spoken):
        beats = [beat.path for beat in driving if beat.is_held_out == case.is_held_out]
        pair = case.path, beats[number % len(beats)]
        for kind, *how in (
            ("podcast", _with_jingle, *pair),
            ("speech over quiet music", over, *pair, -18),
            ("speech over a loud beat", over, *pair, 0),
        ):
            target = chosen.cache / kind.replace(" ", "-") / f"{case.path.stem}.flac"
            cases.append(Case(written(target, *how), kind, case.group))
    return cases


def _tune(seed, target):
    choices, degree = np.random.default_rng(seed), 3
    track = mido.MidiTrack()
    for step in range(32):
        degree = int(np.clip(degree + choices.choice((-2, -1, 1, 1, 2)), 0, 6))
        note = 57 + seed % 7 + MAJOR[degree]
        track.append(mido.Message("note_on", note=note, velocity=85, time=500 * (step % 8 == 0)))
        track.append(mido.Message("note_off", note=note, time=int(choices.choice((300, 450, 900)))))
    mido.MidiFile(tracks=[track]).save(target)
    return target


def rendered_soloists(chosen):
    """Plain tunes on the General MIDI instruments that are most like a voice."""
    cases = []
    for seed, program in enumerate(SOLO_PROGRAMS * 2):
        target = chosen.cache / "solo-instruments" / f"{program}-{seed}.flac"
        target.parent.mkdir(exist_ok=True)
        render.render(_tune(seed, target.with_suffix(".mid")), target, render.Setting(program))
        cases.append(Case(target, "rendered soloist", f"program {program}"))
    return cases


def synthesised_bands(chosen):
    """The demo's instruments, which must not count as a voice."""

    def make(seed):
        return play(*band(seed))

    paths = [written(chosen.cache / f"demo-bands/{i}.flac", make, i) for i in range(2000, 2012)]
    return [Case(path, "synthesised band", path.name) for path in paths]


def synthesised_singers(chosen):
    """The demo's voice, which must count as one."""

    def make(seed):
        return sing(seed=seed, seconds=15, tonic=48 + 2 * seed, error_cents=4 * seed)

    paths = [written(chosen.cache / f"demo-voices/{i}.flac", make, i) for i in range(9)]
    return [Case(path, "synthesised voice", path.name) for path in paths]
