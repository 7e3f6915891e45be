"""Thirty rhythms and thirty melodies in the paper's styles, as events in beats.

The timelines are traditional. The other rhythms and all the melodies are written by rule for this
benchmark, in each style's scales, range and texture.
"""

from dataclasses import dataclass

import numpy as np

from collection.demo.band import MAJOR, MINOR

BEATS = 21  # Enough for eight seconds at the fastest tempo.

# A string for each voice. X is an accent, x a stroke, and each character is a sixteenth note.
RHYTHMS = {
    "Afro-American (M)": [
        ["x..x..x...x.x..."],  # Son clave.
        ["x..x...x..x.x..."],  # Rumba clave.
        ["x..x..x...x..x.."],  # Bossa nova.
        ["x...x.x...x.x..."],  # Shiko.
        ["x..x..x...xx...."],  # Soukous.
    ],
    "North-Indian (M)": [
        ["X.x.x.X.x.x.x."],  # Rupak, 3 + 4.
        ["X.x.X.x.x...x.X.x.x."],  # Jhaptal.
        ["X.x.x...x.x."],  # Dadra.
        ["X..xx.x...x.X.x."],  # Keherwa.
        ["X.x.x...X.x...X.x.X.x."],  # Eleven beats.
    ],
    "African (M)": [
        ["x.x.xx.x.x.x"],  # Bembe.
        ["x.x.x..x.x.."],  # Fume-fume.
        ["x.x.x.x.xx.x"],  # Soli.
        ["x.x.xx.x.xx."],  # Sorsonet.
        ["x..x..x...x...x."],  # Gahu.
    ],
    "Classical (M)": [
        ["X...x...x..."],  # Waltz.
        ["X.xxx.x.x.x."],  # Polonaise.
        ["X..xx.X...x."],  # Siciliana.
        ["X..xx...X...x..."],  # March.
        ["X...x.....x."],  # Sarabande.
    ],
    "EDM (P)": [
        ["X...X...X...X...", "....X.......X...", "..x...x...x...x."],
        ["X.........X.....", "....X.......X...", "x.x.x.x.x.x.x.x."],
        ["X.X.......XX....", "....X..x.x..X..x", "x.x.x.x.x.x.x.x."],
        ["X.....X.........", "........X.......", "x.xxx.x.x.xxx.x."],
        ["X...X...X...X...", "...X..X....X..X.", "xxxxxxxxxxxxxxxx"],
    ],
    "Latin-Brazilian (P)": [
        ["X..xX..xX..xX..x", "x.x..x.x.x..x.x.", "XxxXXxxXXxxXXxxX"],
        ["X.....x.X.....x.", "x..x..x...x..x..", "x.x.x.x.x.x.x.x."],
        ["X..X....X..X....", "......x.......x.", "x.xxx.xxx.xxx.xx"],
        ["X.....X.....", "..x..x..x.xx", "x.x.xx.x.x.x"],
        ["...X..X....X..X.", "..x...xx..x...xx", "x...x...x...x..."],
    ],
}
_BYZANTINE = [  # The steps of five modes, in 72nds of an octave.
    np.cumsum((0, *steps)) / 6
    for steps in (
        (10, 8, 12, 12, 10, 8),
        (8, 14, 8, 12, 8, 14),
        (6, 20, 4, 12, 6, 20),
        (12, 12, 6, 12, 12, 12),
        (12, 10, 8, 12, 12, 10),
    )
]
# Span in scale steps, leaps, lengths in beats, vibrato in cents, has accompaniment.
_MELODY_STYLES = {
    "Dutch folk (M)": (7, (1, 1, 1, 2, 3), (0.5, 0.5, 1, 1), 0, False),
    "Classical (M)": (17, (1, 1, 2, 2, 4, 5), (0.25, 0.25, 0.5, 1), 0, False),
    "Byzantine (M)": (6, (1, 1, 1, 1, 2), (0.25, 0.5, 1, 1.5), 25, False),
    "Pop (M)": (8, (0, 1, 1, 2, 3), (0.25, 0.5, 0.75, 1.5), 35, False),
    "Classical (P)": (14, (1, 1, 2, 4), (0.25, 0.5, 0.5, 1), 0, True),
    "Pop (P)": (8, (0, 1, 1, 2, 3), (0.5, 0.5, 0.75, 1.5), 30, True),
}


@dataclass(frozen=True)
class Piece:
    style: str
    events: tuple  # (beat, voice, gain) for a rhythm; (beat, beats, midi, gain) for a melody.
    vibrato_cents: float = 0.0


def rhythms():
    return [
        Piece(
            style,
            tuple(
                (step / 4, voice, 1.0 if mark == "X" else 0.55)
                for voice, pattern in enumerate(voices)
                for step in range(4 * BEATS)
                if (mark := pattern[step % len(pattern)]) != "."
            ),
        )
        for style, patterns in RHYTHMS.items()
        for voices in patterns
    ]


def melodies(seed):
    choices = np.random.default_rng(seed)
    return [_melody(style, number, choices) for style in _MELODY_STYLES for number in range(5)]


def _melody(style, number, choices):
    span, leaps, lengths, vibrato_cents, is_polyphonic = _MELODY_STYLES[style]
    scale = _BYZANTINE[number] if style.startswith("Byz") else (MAJOR, MINOR)[number % 2]
    tonic = choices.integers(55, 64)

    def pitch(degree):
        return float(tonic + 12 * (degree // 7) + scale[degree % 7])

    events, at, degree = [], 0.0, span // 2
    while at < 16:
        length = min(float(choices.choice(lengths)), 16 - at)
        leap = int(choices.choice(leaps) * choices.choice((-1, 1)))
        degree += leap if 0 <= degree + leap <= span else -leap
        events.append((at, length, pitch(degree), 1.0))
        at += length
    for bar in range(0, 16, 2) if is_polyphonic else ():
        root = int(choices.choice((0, 0, 1, 3, 4, 5)))
        events += [(bar, 2, pitch(root + step) - 12, 0.5) for step in (0, 2, 4)]
    # Like the paper's recordings, it is the same notes at every tempo.
    return Piece(style, tuple(events), vibrato_cents)
