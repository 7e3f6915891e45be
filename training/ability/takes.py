"""A performance as a table of notes, which can be changed and then played by FluidSynth."""

import itertools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import fluidsynth
import numpy as np

from benchmarks import render
from collection.features.arrays import FloatArray, IntArray
from collection.features.frontend.framing import RATE_HZ

DRUMS = 9  # General MIDI's channel for them.
CHORD_S = 0.04  # Notes that start closer together than this are one chord.
_PEDAL, _REVERB = 64, 91  # Their controllers.
SMALL_FONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"
# Each part has several channels, so that the notes of a chord can be bent apart.
CHANNELS = {0: (0, 1, 2, 3, 4, 5), 1: (6, 7, 8), 2: (10, 11, 12), DRUMS: (DRUMS,)}


@dataclass(frozen=True)
class Take:
    starts_s: FloatArray
    ends_s: FloatArray
    pitches: FloatArray  # MIDI notes. A fraction is played as a bend.
    velocities: FloatArray
    parts: IntArray  # Keys of CHANNELS.
    pedal: FloatArray  # Rows of a time and the sustaining pedal's value.

    def chosen(self, places: IntArray) -> "Take":
        """Keep some of the notes, and all of the pedalling."""
        notes = (self.starts_s, self.ends_s, self.pitches, self.velocities, self.parts)
        return Take(*(column[places] for column in notes), self.pedal)  # type: ignore[arg-type]

    def excerpt(self, start_s: float, length_s: float) -> "Take":
        is_within = (self.starts_s >= start_s) & (self.starts_s < start_s + length_s)
        within = self.chosen(np.flatnonzero(is_within))
        pedal = self.pedal[(self.pedal[:, 0] >= start_s) & (self.pedal[:, 0] < start_s + length_s)]
        return replace(within, pedal=pedal).warped(
            np.array([0.0, 1e5]), np.array([0, 1e5]) - start_s
        )

    def warped(self, before_s: FloatArray, after_s: FloatArray) -> "Take":
        """Move every event along a piecewise linear map of times."""
        starts_s, ends_s, pedal_s = (
            np.interp(times_s, before_s, after_s)
            for times_s in (self.starts_s, self.ends_s, self.pedal[:, 0])
        )
        pedal = np.column_stack([pedal_s, self.pedal[:, 1]])
        return replace(self, starts_s=starts_s, ends_s=ends_s, pedal=pedal)

    def delayed(self, delays_s: FloatArray) -> "Take":
        """Move each note by its own delay."""
        return replace(self, starts_s=self.starts_s + delays_s, ends_s=self.ends_s + delays_s)

    def chords(self) -> tuple[IntArray, FloatArray]:
        """Return the number of each note's chord, and the time at which each chord starts."""
        order = np.argsort(self.starts_s, kind="stable")
        is_first = np.diff(self.starts_s[order], prepend=-np.inf) > CHORD_S
        numbers = np.empty(len(order), np.int64)
        numbers[order] = np.cumsum(is_first) - 1
        return numbers, self.starts_s[order][is_first]


def take_of(rows: list[tuple[float, ...]], pedal: list[tuple[float, float]]) -> Take:
    """Make a take from a row for each note, with the columns in the order of its fields."""
    starts_s, ends_s, pitches, velocities, parts = np.array(sorted(rows)).T
    return Take(
        starts_s, ends_s, pitches, velocities, parts.astype(int), np.array(pedal).reshape(-1, 2)
    )


@lru_cache(maxsize=2)
def read_take(path: Path) -> Take:
    rows: list[tuple[float, ...]] = []
    pedal: list[tuple[float, float]] = []
    sounding: dict[int, tuple[float, int]] = {}
    for at_s, message in render.timed_messages(path):
        if message.is_cc(_PEDAL) and (not pedal or (message.value >= 64) != (pedal[-1][1] >= 64)):
            pedal.append((at_s, message.value))
        if message.type not in ("note_on", "note_off"):
            continue
        is_drum = message.channel == DRUMS
        if message.note in sounding:
            start_s, velocity = sounding.pop(message.note)
            pitch = render.DRUM_NOTES.get(message.note, message.note) if is_drum else message.note
            rows.append((start_s, at_s, pitch, velocity, DRUMS if is_drum else 0))
        if message.type == "note_on" and message.velocity:
            sounding[message.note] = at_s, message.velocity
    return take_of(rows, pedal)


def _loaded(font: str) -> tuple[fluidsynth.Synth, int]:
    synthesiser = fluidsynth.Synth(0.3, RATE_HZ, 16, **{"synth.chorus.active": 0})
    return synthesiser, synthesiser.sfload(font)


# FluidSynth shares a font's samples among its synthesisers, so they are read only once.
_keep_in_memory = cache(_loaded)


@contextmanager
def _synthesiser(font: str) -> Iterator[tuple[fluidsynth.Synth, int]]:
    """Make a new one for each take. A used one sounds different, even after a reset."""
    _keep_in_memory(font)
    synthesiser, font_id = _loaded(font)
    try:
        yield synthesiser, font_id
    finally:
        synthesiser.delete()


def _events(take: Take, synthesiser: fluidsynth.Synth) -> Iterator[tuple[Any, ...]]:
    """Yield each event as its time, the synthesiser's method, and the arguments."""
    is_bent = bool((take.pitches % 1).any())
    for part in np.unique(take.parts).tolist():
        channels = CHANNELS[part][: None if is_bent else 1]
        for channel, (at_s, value) in itertools.product(channels, take.pedal.tolist()):
            yield at_s, synthesiser.cc, channel, _PEDAL, int(value)
        places = np.flatnonzero(take.parts == part)
        places = places[np.argsort(take.starts_s[places])]
        for i, channel in zip(places, itertools.cycle(channels), strict=False):
            start_s, key = max(0, take.starts_s[i]), int(np.clip(np.rint(take.pitches[i]), 0, 127))
            yield start_s, synthesiser.pitch_bend, channel, round(4096 * (take.pitches[i] - key))
            yield (
                start_s,
                synthesiser.noteon,
                channel,
                key,
                int(np.clip(take.velocities[i], 8, 127)),
            )
            yield max(start_s + 0.02, take.ends_s[i] - 0.002), synthesiser.noteoff, channel, key


def played(
    take: Take, programs: Mapping[int, int], *, room: float = 0.3, font: str = render.SOUND_FONT
) -> FloatArray:
    """Return mono samples at RATE_HZ, with a General MIDI program for each part."""
    with _synthesiser(font) as (synthesiser, font_id):
        synthesiser.set_reverb_roomsize(room)
        for part, program in programs.items():
            for channel in CHANNELS[part]:
                synthesiser.program_select(channel, font_id, 128 * (part == DRUMS), program)
                synthesiser.cc(channel, _REVERB, 90)
        end_s, blocks, done = take.starts_s.max() + 1.5, [], 0
        events = sorted(_events(take, synthesiser), key=lambda event: event[0])
        for at_s, method, *arguments in (*events, (end_s, synthesiser.system_reset)):
            if (due := int(min(at_s, end_s) * RATE_HZ)) > done:
                blocks.append(synthesiser.get_samples(due - done))
                done = due
            method(*arguments)
    return np.asarray(np.concatenate(blocks).reshape(-1, 2).mean(axis=1, dtype=np.float32) / 2**15)
