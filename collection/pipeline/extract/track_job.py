"""What a worker does with one file. It returns small results and never sees the database."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from collection.audio.decoding.decoder import Decoder
from collection.audio.identity import Identity
from collection.errors import Failure
from collection.families import FAMILIES
from collection.features.frontend.single_pass import extract_sound
from collection.features.frontend.sound import Sound
from collection.pipeline.reading import attempt, read_identity


@dataclass(frozen=True)
class Analysis:
    duration_s: float
    descriptors: dict[str, dict[str, Any]]  # By family, then by name.
    warnings: tuple[str, ...]
    bit_rate: int | None = None  # As decoded, if the track is its whole file.


@dataclass(frozen=True)
class TrackResult:
    identity: Identity | None
    analysis: Analysis | Failure


def load_sound(
    path: str, start_s: float = 0.0, end_s: float | None = None
) -> tuple[Sound, Decoder]:
    """Decode a stretch of a file into a Sound, and return it with the spent decoder."""
    with Decoder(Path(path), start_s=start_s, end_s=end_s) as decoder:
        return extract_sound(decoder.blocks()), decoder


def describe(sound: Sound, families: Iterable[str] = FAMILIES) -> dict[str, dict[str, Any]]:
    return {name: FAMILIES[name].flatten(FAMILIES[name].describe(sound)) for name in families}


def analyse_track(
    path: str,
    start_s: float,
    end_s: float | None,
    families: Iterable[str],
    cue_sheets: tuple[str, ...] | None,
    is_vocal: bool,
) -> TrackResult | Identity:
    """Analyse one track, first reading the file's tags and key if `cue_sheets` is given.

    A file that turns out to hold several tracks gives only its identity.
    """
    identity = None if cue_sheets is None else read_identity(path, cue_sheets)
    if isinstance(identity, Failure):
        return TrackResult(None, identity)
    if identity is not None and [(p.start_s, p.end_s) for p in identity.parts] != [(0.0, None)]:
        return identity
    loaded = attempt(lambda: load_sound(path, start_s, end_s))
    if isinstance(loaded, Failure):
        return TrackResult(identity, loaded)
    sound, decoder = replace(loaded[0], is_declared_voice=is_vocal), loaded[1]
    bit_rate = decoder.stream.bit_rate if (start_s, end_s) == (0, None) else None
    found = Analysis(sound.duration_s, describe(sound, families), tuple(decoder.warnings), bit_rate)
    return TrackResult(identity, found)
