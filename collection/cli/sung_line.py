"""Draws a singer's notes over the scale, in text."""

import math

from collection.features.melody.spelling import names_in_scale, with_octave
from collection.results import Track
from collection.text import clock

WIDTH, SPAN_S, MOST_ROWS = 60, 12.0, 16
OFF_CENTS = 35


def sung_line(track: Track) -> list[str]:
    """Draw the stretch that holds the most notes, with a row for each pitch of the scale."""
    notes = track.sung_notes.rows
    if not notes or not track.sung_scale:
        return []
    start_s = max((n[0] for n in notes), key=lambda s: sum(s <= n[0] < s + SPAN_S for n in notes))
    shown = [note for note in notes if start_s <= note[0] < start_s + SPAN_S]
    pitches = [cents + 1200 * octave for octave in range(-4, 3) for cents in track.sung_scale]
    places = [min(range(len(pitches)), key=lambda i: abs(pitches[i] - n[2])) for n in shown]
    lowest = max(min(places), sorted(places)[len(places) // 2] - MOST_ROWS // 2)
    rows = {i: ["."] * WIDTH for i in range(lowest, min(max(places) + 1, lowest + MOST_ROWS))}
    for (begin_s, end_s, cents, _), place in zip(shown, places, strict=True):
        miss = cents - pitches[place]
        mark = "=" if abs(miss) < OFF_CENTS else "^" if miss > 0 else "v"
        first, last = ((at_s - start_s) / SPAN_S * WIDTH for at_s in (begin_s, end_s))
        for column in range(int(first), min(math.ceil(last), WIDTH)) if place in rows else ():
            rows[place][column] = mark
    names = names_in_scale(track.sung_scale, track.summary["musical_key"])
    lines = [
        f"{with_octave(names[i % len(names)], pitches[i]):<4}{''.join(rows[i])}"
        for i in reversed(rows)
    ]
    return [f"From {clock(start_s)}: = in tune, ^ sharp, v flat", *lines]
