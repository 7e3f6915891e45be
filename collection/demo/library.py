"""The demo library: five groups of players, some better than others."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import soundfile

from collection.demo.band import MINOR, Players, Song, play
from collection.demo.singer import sing
from collection.features.arrays import FloatArray
from collection.features.frontend.framing import RATE_HZ

_STYLES = {
    "Rock": Song(seconds=24, bpm=124, tonic=52),
    "Dance": Song(0, 24, 128, "dance", "reed", "organ", 57, MINOR, notes_per_beat=4),
    "Waltz": Song(0, 24, 96, "waltz", "flute", "strings", 62, notes_per_beat=1),
    "Piano": Song(0, 24, 84, "none", "piano", "piano", 60),
}
_LEVELS = {
    "Tight": Players(timing_error_ms=7, pitch_error_cents=3),
    "Loose": Players(timing_error_ms=18, pitch_error_cents=12, tempo_wander=0.015),
    "Sloppy": Players(timing_error_ms=35, pitch_error_cents=28, tempo_wander=0.04),
}
_SEQUENCER = Players(timing_error_ms=0, pitch_error_cents=0, tempo_wander=0)


def _tracks() -> Iterator[tuple[str, str, str, Callable[[], FloatArray]]]:
    """Genre, artist, title, and how to make the samples."""
    for style_index, (genre, style) in enumerate(_STYLES.items()):
        for number in range(7):
            level, players = list(_LEVELS.items())[number % 3]
            if genre == "Dance":
                level, players = "Sequenced", _SEQUENCER
            song = replace(
                style,
                seed=100 * style_index + number,
                bpm=style.bpm + 2 * number - 6,
                tonic=style.tonic + number * 5 % 7 - 3,
            )
            yield (
                genre,
                f"{level} {genre}",
                f"{genre} No. {number + 1}",
                partial(play, song, players),
            )
    for take in range(5):
        song = replace(
            _STYLES["Piano"], seed=999, seconds=3600 / (80 + 5 * take), bpm=80 + 5 * take
        )
        players = Players(seed=take, tempo_wander=0.02 + 0.015 * take)
        yield "Piano", f"Pianist {take + 1}", "Study", partial(play, song, players)
    for number in range(6):
        error_cents = (12, 26, 48)[number % 3]  # A truer voice would pass for a corrected one.
        voice = partial(
            sing, seed=number, seconds=24, error_cents=error_cents, wobble_cents=0.7 * error_cents
        )
        yield "Voice", f"{list(_LEVELS)[number % 3]} Voice", f"Air No. {number + 1}", voice


def write_library(folder: Path) -> None:
    for number, (genre, artist, title, make) in enumerate(_tracks(), 1):
        path = folder / artist / f"{number:02} {title}.flac"
        if path.exists():
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        with (
            unfinished.open("wb") as raw,
            soundfile.SoundFile(raw, "w", RATE_HZ, 1, format="FLAC") as file,
        ):
            file.title, file.artist, file.genre = title, artist, genre
            file.album, file.date = f"{genre} Demos", str(1985 + number)
            file.write(make())
        unfinished.rename(path)
