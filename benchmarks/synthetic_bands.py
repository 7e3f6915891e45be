"""Bands whose errors are known, at any tempo and density and on any instruments."""

import numpy as np

from collection.demo.band import GROOVES, MAJOR, MINOR, Players, Song

LEADS = ("piano", "guitar", "organ", "strings", "flute", "reed")


def band(seed):
    """Timing and pitch errors are drawn apart, so each score is tested against the other's."""
    choices = np.random.default_rng(seed)
    bpm = choices.uniform(70, 160)
    density = int(choices.choice((1, 2, 2, 4) if bpm < 125 else (1, 2)))
    song = Song(
        seed=seed,
        bpm=bpm,
        groove=str(choices.choice(list(GROOVES))),
        lead=str(choices.choice(LEADS)),
        chords=str(choices.choice(LEADS[:4])),
        tonic=choices.uniform(53, 65),
        scale=(MAJOR, MINOR)[seed % 2],
        notes_per_beat=density,
        swing=choices.choice((0, 0, 0.1, 0.167)) * (density == 2),
    )
    players = Players(
        timing_error_ms=choices.uniform(4, 45),
        pitch_error_cents=choices.uniform(0, 35),
        vibrato_cents=choices.choice((0, 0, 20, 40)),
    )
    return song, players
