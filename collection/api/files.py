"""The jobs that need no database."""

import os
from dataclasses import asdict, replace
from pathlib import Path

from collection.errors import CollectionError, Failure
from collection.paths import PathName, absolute, readable
from collection.results import Analysis


def analyse(path: PathName, *, vocals: bool = False) -> Analysis:
    """One whole file's tags, descriptors and scores. `vocals` declares it solo singing."""
    from collection.ability.score import score
    from collection.audio.decode import Decoder
    from collection.audio.tags import read_tags
    from collection.families import FAMILIES
    from collection.pipeline.examine import attempt, describe, hear
    from collection.store.blobs import pack, unpack

    file = absolute(path)
    if os.path.exists(file) and not os.path.isfile(file):
        raise CollectionError(f"{readable(file)} is not a file. For a folder: collection index")
    heard = attempt(lambda: hear(file))
    if isinstance(heard, Failure):
        raise CollectionError(f"{readable(file)} cannot be analysed: {heard.reason}")
    sound, warnings = heard
    with Decoder(Path(file)) as decoder:
        stream = asdict(decoder.stream)
    described = describe(replace(sound, is_declared_voice=vocals))
    features = {k: described[name][k] for name, family in FAMILIES.items() for k in family.scalars}
    vectors = {k: described[name][k] for name, family in FAMILIES.items() for k in family.vectors}
    summary = {
        "path": readable(file),
        **asdict(read_tags(Path(file))),
        **stream,
        "duration_s": sound.duration_s,
        **asdict(score(features)),
        "warning": "; ".join(warnings) or None,
    }
    as_stored = {k: unpack(pack(v)) for k, v in vectors.items() if v is not None}
    return Analysis(summary, features, as_stored)


def make_demo(folder: PathName) -> None:
    """Write a small, varied, synthesised library into `folder`. No file is overwritten."""
    from collection.demo.library import write_library

    try:
        write_library(Path(absolute(folder)))
    except OSError as error:
        raise CollectionError(
            f"The demo cannot be written to {readable(absolute(folder))}: {error.strerror}."
        ) from error
