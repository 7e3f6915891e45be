"""What a worker does with one file. It returns small results and never sees the database."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from collection.audio.decoding.damage import Damage
from collection.audio.decoding.decoder import Decoder
from collection.audio.decoding.stream import StreamInfo
from collection.audio.identity import Identity
from collection.errors import Failure
from collection.pipeline.extract.describing import Described, describe_blocks
from collection.pipeline.reading import attempt, read_identity
from collection.store.schema import blobs

Span = tuple[float, float | None]


@dataclass(frozen=True)
class Analysis:
    duration_s: float
    descriptors: Described
    damage: dict[Damage, str]
    stream: StreamInfo | None = None  # As decoded, if the track is its whole file.


@dataclass(frozen=True)
class TrackResult:
    identity: Identity | None
    analysis: Analysis | Failure


def analyse_file(
    path: str, families: Sequence[str], *, is_vocal: bool, span_s: Span = (0.0, None)
) -> Analysis:
    """Decode and describe a stretch of a file."""
    with Decoder(Path(path), start_s=span_s[0], end_s=span_s[1]) as decoder:
        duration_s, described = describe_blocks(
            decoder.blocks(), families, is_vocal=is_vocal, is_lossless=decoder.stream.is_lossless
        )
    stream = decoder.stream if span_s == (0, None) else None
    return Analysis(duration_s, described, decoder.damage, stream)


def packed(described: Described) -> Described:
    """Pack the vectors as they are stored, which spares the one writer deflating them."""
    return {
        family: {
            name: blobs.pack(value) if isinstance(value, np.ndarray) else value
            for name, value in values.items()
        }
        for family, values in described.items()
    }


def analyse_track(
    path: str,
    start_s: float,
    end_s: float | None,
    families: Sequence[str],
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
    analysis = attempt(
        lambda: analyse_file(path, families, is_vocal=is_vocal, span_s=(start_s, end_s))
    )
    if isinstance(analysis, Analysis):
        analysis = replace(analysis, descriptors=packed(analysis.descriptors))
    return TrackResult(identity, analysis)
