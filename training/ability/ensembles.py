"""Bands on General MIDI instruments that follow a real drummer, and pianos that differ."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks import render
from collection.demo.band import MAJOR, MINOR
from collection.features.arrays import FloatArray
from training.ability.takes import DRUMS, SMALL_FONT, Take, played, take_of

CHORDS, BASS, LEAD = 0, 1, 2
_PROGRAMS = {
    CHORDS: (0, 1, 4, 16, 17, 21, 24, 25, 26, 27, 29, 30, 48, 61),
    BASS: (32, 33, 34, 35, 36, 38),
    LEAD: (0, 11, 22, 25, 26, 27, 29, 30, 40, 56, 57, 65, 66, 68, 71, 73),
    DRUMS: (0, 8, 16, 24, 25, 32, 40),
}
_PIANOS = (0, 0, 0, 0, 0, 0, 1, 1, 2, 4, 6, 24)
_KICK = 36
TIGHT_S = 0.005  # The error with which a good player follows the drummer.


def band_around(drums: Take, chance: Generator) -> Take:
    """Add chords, a bass and a tune, each of which plays on some of the drummer's strokes."""
    numbers, onsets_s = drums.chords()
    force = np.bincount(numbers, drums.velocities * (1 + (drums.pitches == _KICK)))
    scale, tonic = (MAJOR, MINOR)[chance.integers(2)], chance.integers(50, 62)
    roots = chance.choice((0, 0, 1, 3, 4, 5), 100)[(onsets_s / chance.uniform(1.5, 3)).astype(int)]
    tune = 9 + np.rint(5 * np.sin(np.cumsum(chance.normal(0, 0.4, len(roots))))).astype(int)
    degrees = {
        CHORDS: np.add.outer(roots, (0, 2, 4)),
        BASS: roots[:, None] - 14,
        LEAD: tune[:, None],
    }
    rows: list[tuple[float, ...]] = []
    for part, share in ((CHORDS, 0.5), (BASS, 0.6), (LEAD, 0.9)):
        strokes = np.flatnonzero(force > np.quantile(force, 1 - share * chance.uniform(0.4, 1)))
        legato, velocity = chance.uniform(0.6, 1), chance.uniform(60, 95)
        for stroke, length_s in zip(strokes, np.diff(onsets_s[strokes]), strict=False):
            start_s = onsets_s[stroke] + chance.normal(0, TIGHT_S)
            for degree in degrees[part][stroke]:
                pitch = tonic + 12 * (degree // 7) + scale[degree % 7]
                rows.append((start_s, start_s + legato * length_s, pitch, velocity, part))
    if chance.random() < 0.75:
        columns = (drums.starts_s, drums.ends_s, drums.pitches, drums.velocities, drums.parts)
        rows += zip(*columns, strict=True)
    return take_of(rows, [])


def with_any_touch(take: Take, chance: Generator) -> Take:
    """Play louder or softer, with more or less contrast, and in another key."""
    mean = take.velocities.mean()
    velocities = chance.uniform(45, 80) + (take.velocities - mean) * chance.uniform(0.7, 1.15)
    return replace(take, velocities=velocities, pitches=take.pitches + chance.integers(-2, 3))


def thinned(take: Take, chance: Generator) -> Take:
    """Arrange for a beginner: slowly, with the tune, and a bass note now and then."""
    numbers, onsets_s = take.chords()
    kept, step_s, last_s, bass_s = [], chance.uniform(0.2, 0.45), -9.0, -9.0
    for number, at_s in enumerate(onsets_s):
        if at_s - last_s >= step_s:
            chord = np.flatnonzero(numbers == number)
            chord, last_s = chord[np.argsort(take.pitches[chord])], at_s
            kept.append(chord[-1])
            if at_s - bass_s > 2.5 * step_s:
                kept, bass_s = [*kept, *chord[:-1][:2]], at_s
    thin = take.chosen(np.array(kept))
    is_far = np.abs(thin.pitches - 62) > 15
    pitches = thin.pitches - is_far * 12 * np.sign(thin.pitches - 62)
    thin = replace(thin, pitches=pitches, ends_s=np.maximum(thin.ends_s, thin.starts_s + step_s))
    return thin.warped(np.array([0, 1e4]), np.array([0, 1e4 * chance.uniform(1, 1.4)]))


def as_transcribed(take: Take, chance: Generator) -> Take:
    """Add a transcriber's errors: a few notes missed, and the rest a little off in every way."""
    heard = take.chosen(np.flatnonzero(chance.random(len(take.starts_s)) > 0.02))
    count = len(heard.starts_s)
    lengths_s = (heard.ends_s - heard.starts_s) * np.exp(chance.normal(0.1, 0.2, count))
    velocities = heard.velocities + chance.normal(0, 3, count)
    heard = replace(heard, ends_s=heard.starts_s + lengths_s, velocities=velocities)
    return heard.delayed(chance.normal(0, 0.004, count))


def on_any_instruments(take: Take, casting: Generator, chance: Generator) -> FloatArray:
    """Play a take. `casting` chooses the instruments, and `chance` the room."""
    parts = np.unique(take.parts).tolist()
    choices = {CHORDS: _PIANOS} if parts == [CHORDS] else _PROGRAMS
    programs = {part: int(casting.choice(choices[part])) for part in parts}
    font = SMALL_FONT if casting.random() < 0.35 else render.SOUND_FONT
    return played(take, programs, room=chance.uniform(0.1, 0.8), font=font)
