"""MIDI as audio, through FluidSynth and the FluidR3 sound font."""

import os
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import mido
import numpy as np
import soundfile
from scipy.signal import butter, sosfilt

from benchmarks.harness import in_parallel
from collection.features.frontend.framing import RATE_HZ

SOUND_FONT = os.environ.get("SOUND_FONT", "/usr/share/sounds/sf2/FluidR3_GM.sf2")
# Grand, bright and electric pianos, harpsichord, vibraphone, nylon guitar.
KEYBOARDS = (0, 0, 0, 1, 2, 4, 6, 11, 24)
KITS = (0, 8, 16, 24, 25, 32, 40, 1)
# The electronic kit that the drummers played has hi-hat edges outside General MIDI.
DRUM_NOTES = {22: 42, 26: 46, 58: 43}


@dataclass(frozen=True)
class Setting:
    program: int | None = None
    room: float = 0.3
    cents: int = 0
    semitones: int = 0
    is_old: bool = False  # Narrow and hissing.
    longest_s: float = np.inf
    kit: int = 0


def varied(seed):
    choices = np.random.default_rng(seed)
    return Setting(
        program=int(choices.choice(KEYBOARDS)),
        room=choices.uniform(0.1, 0.85),
        cents=int(choices.integers(-45, 46)),
        semitones=int(choices.choice((0, 0, 0, 0, 0, 0, -1, 2))),
        is_old=choices.random() < 0.2,
    )


def timed_messages(source):
    now_s = 0.0
    for message in mido.MidiFile(source):
        now_s += message.time
        if not message.is_meta and message.type != "sysex":
            yield now_s, message


def render(source, target, setting, warp=float):
    """Write `target` unless it is there. `warp` maps the MIDI's times to the audio's."""
    if target.exists():
        return target
    track, last = mido.MidiTrack(), 0
    for channel in range(9):
        track.append(mido.Message("control_change", channel=channel, control=91, value=90))
        track.append(mido.Message("pitchwheel", channel=channel, pitch=setting.cents * 8192 // 200))
        track.append(mido.Message("program_change", channel=channel, program=setting.program or 0))
    track.append(mido.Message("program_change", channel=9, program=setting.kit))
    for at_s, message in timed_messages(source):
        is_note = message.type in ("note_on", "note_off")
        if at_s > setting.longest_s or not (is_note or message.is_cc(64)):
            continue
        if is_note and message.channel == 9:
            message.note = DRUM_NOTES.get(message.note, message.note)
        elif is_note:
            message.note += setting.semitones
        tick = round(1000 * warp(at_s))
        track.append(message.copy(time=tick - last))
        last = tick
    track += [mido.Message("control_change", channel=c, control=123, time=50) for c in range(16)]
    with tempfile.TemporaryDirectory() as folder:
        midi, raw = Path(folder, "in.mid"), Path(folder, "out.raw")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi)
        settings = [f"synth.reverb.room-size={setting.room}", "synth.dynamic-sample-loading=1"]
        command = ["fluidsynth", "-niq", "-C0", "-r", str(RATE_HZ), "-T", "raw", "-O", "float"]
        command += [word for value in settings for word in ("-o", value)]
        subprocess.run([*command, "-F", raw, SOUND_FONT, midi], check=True, capture_output=True)
        samples = np.fromfile(raw, np.float32).reshape(-1, 2).mean(axis=1)
    if setting.is_old:
        samples = sosfilt(butter(2, (150, 3500), "band", fs=RATE_HZ, output="sos"), samples)
        samples += 0.05 * samples.std() * np.random.default_rng(0).standard_normal(len(samples))
    return write_whole(target, samples)


def write_whole(target, samples):
    """Write a FLAC file at one peak level. A run that is stopped leaves no part of one."""
    target.parent.mkdir(parents=True, exist_ok=True)
    unfinished = target.with_suffix(".part")
    soundfile.write(unfinished, 0.8 * samples / np.abs(samples).max(), RATE_HZ, format="FLAC")
    return unfinished.rename(target)


def _render_all(chosen, name, setting_of, way="", pattern="*.mid"):
    """Each way of rendering a set has its own folder, since a benchmark may index all of one."""
    midi, audio = chosen.data / name, chosen.cache / f"{name}{way}"
    sources = sorted(midi.rglob(pattern))
    targets = [audio / s.relative_to(midi).with_suffix(f"{way}.flac") for s in sources]
    if not all(target.exists() for target in targets):
        in_parallel(render, sources, targets, [setting_of(i) for i in range(len(sources))])
    return dict(zip(sources, targets, strict=True))


def drummers(chosen):
    """The audio of each MIDI file: its first 40 seconds, all on one kit."""
    return _render_all(chosen, "drummers", lambda _: Setting(longest_s=40))


def drummers_on_many_kits(chosen):
    """As different records would have them: on any of eight kits, in any room."""

    def setting(i):
        choices = np.random.default_rng(i)
        return Setting(room=choices.uniform(0.1, 0.7), longest_s=40, kit=int(choices.choice(KITS)))

    return _render_all(chosen, "drummers", setting, ".kit")


def learners(chosen):
    return _render_all(chosen, "learners", lambda _: Setting())


def openings(chosen):
    """The first minute of the first performance of each piece."""
    return _render_all(
        chosen, "performances", lambda _: Setting(longest_s=60), ".opening", "01.mid"
    )


def excerpts(chosen):
    """The first 20 to 120 seconds of each performance, on any keyboard and in any room."""

    def setting(i):
        return replace(
            varied(i), longest_s=float(np.random.default_rng(i).choice((20, 30, 60, 120)))
        )

    return _render_all(chosen, "performances", setting, ".excerpt")


def performances(chosen):
    return _render_all(chosen, "performances", varied)
