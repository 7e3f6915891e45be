"""Aligns performances from their audio, with no database."""

import os
from collections.abc import Sequence

import numpy as np

from collection.errors import CollectionError, Failure
from collection.library.arguments import request_of
from collection.library.works.comparison import aligned_afresh, comparison
from collection.library.works.request import ComparisonRequest
from collection.paths import PathName, absolute, readable, short_name
from collection.pipeline.reading import read_identity
from collection.results import Comparison
from collection.store.lookup import Location
from collection.works.crp import USUAL_WINDOW

LEAST_SHARED = 0.35  # Of the shorter performance.


def compare(
    *files: PathName,
    reference: PathName | None = None,
    window: int = USUAL_WINDOW,
    marks_s: Sequence[float] | None = None,
    plot: PathName | None = None,
    workers: int | None = None,
) -> Comparison:
    """Compare the timing of performances of one piece, with no database.

    Args:
        files: Two or more audio files.
        reference: The file to align the others to. The default is the shortest.
        window: The analysis window in samples at 22,050 Hz, from 1024 to 4096.
        marks_s: The times of beats or phrases in the reference.
        plot: A PNG, SVG or PDF file to draw the curves in.
        workers: How many workers to start. The default is one for each core.

    Example:
        compare("gould.flac", "hewitt.flac").passages
    """
    request = request_of(locals(), ComparisonRequest)
    chosen = [] if reference is None else [absolute(reference)]
    paths = list(dict.fromkeys([*chosen, *map(absolute, files)]))
    if len(paths) < 2:
        raise CollectionError("A comparison needs at least two different files.")
    tracks = [_located(path) for path in paths]
    first = tracks[0] if chosen else min(tracks, key=lambda track: track.duration_s or np.inf)
    tracks.sort(key=lambda track: track is not first)
    aligned = aligned_afresh(tracks, request)
    pairs = zip(tracks, aligned, strict=True)
    strangers = [readable(track.path) for track, path in pairs if path.matched_share < LEAST_SHARED]
    if strangers:
        verdict = f"These do not seem to be the same piece as {readable(first.path)}:"
        raise CollectionError("\n  ".join([verdict, *strangers]))
    name = first.title or short_name(readable(first.path))
    return comparison(name, tracks, aligned, request)


def _located(path: str) -> Location:
    if os.path.exists(path) and not os.path.isfile(path):
        raise CollectionError(f"{readable(path)} is not a file.")
    identity = read_identity(path, ())
    if isinstance(identity, Failure):
        raise CollectionError(f"{readable(path)} cannot be read: {identity.reason}")
    tags = identity.parts[0].tags if len(identity.parts) == 1 else None
    title, artist = (tags.title, tags.artist) if tags else (None, None)
    return Location(0, path, 0.0, None, identity.stream.duration_s, title, artist)
