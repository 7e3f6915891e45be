"""A band that composes a song and plays it as well or as badly as it is told to."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from collection.demo.instruments import INSTRUMENTS, drum, mix_in, normalised, note
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ

MAJOR = (0, 2, 4, 5, 7, 9, 11)
MINOR = (0, 2, 3, 5, 7, 8, 10)
# For each drum, its beats in the bar.
GROOVES: dict[str, dict[str, tuple[float, ...]]] = {
    "rock": {"kick": (0, 2, 2.5), "snare": (1, 3)},
    "dance": {"kick": (0, 1, 2, 3), "snare": (1, 3)},
    "funk": {"kick": (0, 0.75, 2.5), "snare": (1, 3, 3.75)},
    "waltz": {"kick": (0,), "snare": (1, 2)},
    "none": {},
}


@dataclass(frozen=True)
class Song:
    seed: int = 0  # Chooses the notes.
    seconds: float = 30.0
    bpm: float = 110.0
    groove: str = "rock"
    lead: str = "guitar"
    chords: str = "piano"
    tonic: float = 60.0  # A MIDI note; a fraction detunes the whole band.
    scale: tuple[int, ...] = MAJOR
    notes_per_beat: int = 2
    swing: float = 0.0  # How late each off-beat is, in beats.


@dataclass(frozen=True)
class Players:
    seed: int = 0  # Chooses the slips.
    timing_error_ms: float = 8.0
    pitch_error_cents: float = 3.0
    tempo_wander: float = 0.004  # The spread of the tempo, as a share of it.
    vibrato_cents: float = 0.0
    hesitations_s: tuple[float, ...] = ()  # When they stop for a moment.


@dataclass(frozen=True)
class _Event:
    beat: float
    sound: str
    gain: float
    midi: float | None = None
    beats: float = 0.0


def play(song: Song, players: Players | None = None) -> FloatArray:
    """Mono samples at RATE_HZ."""
    players = players or Players()
    slips = np.random.default_rng([players.seed, song.seed, 1])
    count = int(song.seconds * song.bpm / 60 * 1.3) + 12
    wander = np.convolve(slips.standard_normal(count + 11), np.hanning(12), "valid")
    lengths_s = 60 / song.bpm * np.exp(players.tempo_wander * wander / wander.std())
    starts_s = 0.2 + np.concatenate([[0], np.cumsum(lengths_s)])
    pauses_s = slips.uniform(0.6, 1.1, len(players.hesitations_s))
    mix = np.zeros(int(song.seconds * RATE_HZ), np.float32)
    for event in _compose(song, count - 8):
        beat = event.beat + song.swing * (event.beat % 1 == 0.5)
        at_s = float(np.interp(beat, np.arange(count + 1), starts_s))
        at_s += float(pauses_s[np.array(players.hesitations_s) <= at_s].sum())
        at_s += slips.normal(0, players.timing_error_ms / 1000)
        if at_s >= song.seconds:
            continue
        if event.midi is None:
            sound = drum(event.sound)
        else:
            sound = note(
                event.midi + slips.normal(0, players.pitch_error_cents / 100),
                event.beats * 60 / song.bpm,
                INSTRUMENTS[event.sound],
                vibrato_cents=players.vibrato_cents if event.sound == song.lead else 0.0,
            )
        mix_in(mix, sound, at_s, event.gain * slips.uniform(0.85, 1.15))
    return normalised(mix)


def _compose(song: Song, beats: int) -> Iterator[_Event]:
    choices = np.random.default_rng(song.seed)
    bar = 3 if song.groove == "waltz" else 4
    step = 1 / song.notes_per_beat
    degree = 7

    def pitch(of: int) -> float:
        return song.tonic + 12 * (of // 7) + song.scale[of % 7]

    for start in range(0, beats, bar):
        root = 0 if start // bar % 4 == 0 else int(choices.choice((0, 1, 3, 3, 4, 4, 5)))
        for name, places in GROOVES[song.groove].items():
            yield from (_Event(start + place, name, 0.9) for place in places)
        if song.groove != "none":
            yield from (_Event(start + float(at), "hat", 0.8) for at in np.arange(0, bar, step))
        for place in range(0, bar, 2 if bar == 4 else 3):
            length = 0.95 * min(bar, 2 + bar % 2)
            yield _Event(start + place, "bass", 0.3, pitch(root) - 24, length)
            for third in (0, 2, 4):
                yield _Event(start + place, song.chords, 0.13, pitch((root + third) % 7), length)
        at = 0.0
        while at < bar:
            length = min(step * int(choices.choice((1, 1, 1, 2))), bar - at)
            degree = int(np.clip(degree + choices.choice((-3, -2, -1, -1, 1, 1, 2, 3)), 3, 13))
            if at == 0:  # A bar begins on a note of its chord.
                degree = min((root + t for t in (0, 2, 4, 7, 9, 11)), key=lambda d: abs(d - degree))
            yield _Event(start + at, song.lead, 0.22, pitch(degree), 0.9 * length)
            at += length
