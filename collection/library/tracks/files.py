"""The jobs that need no database."""

import os
from dataclasses import asdict
from pathlib import Path

from collection.errors import CollectionError, Failure
from collection.features.learned.vocabulary import LIKELY, TAG_COLUMNS, tag_rows
from collection.paths import PathName, absolute, readable
from collection.results import Analysis
from collection.table import Table

_PRIVATE = ("encoder_delay_s", "format_bits")


def analyse(path: PathName, *, vocals: bool = False) -> Analysis:
    """Compute one whole file's tags, descriptors and scores, with no database.

    Args:
        path: The audio file.
        vocals: Declare it to be solo singing.

    Example:
        analyse("take.flac").summary["ability"]
    """
    from collection.ability.measures import Measures
    from collection.ability.score import score
    from collection.audio.tags.values import UNLISTED, read_tags
    from collection.families import FAMILIES
    from collection.pipeline.extract.track_job import analyse_file
    from collection.pipeline.reading import attempt
    from collection.store.schema.blobs import pack, unpack
    from collection.tagging.tags import tags_of

    file = absolute(path)
    if os.path.exists(file) and not os.path.isfile(file):
        raise CollectionError(f"{readable(file)} is not a file. For a folder: collection index")
    loaded = attempt(lambda: analyse_file(file, list(FAMILIES), is_vocal=vocals))
    if isinstance(loaded, Failure):
        raise CollectionError(f"{readable(file)} cannot be analysed: {loaded.reason}")
    described = loaded.descriptors
    listed = {name: family for name, family in FAMILIES.items() if family.is_listed}
    features = {k: described[name][k] for name, family in listed.items() for k in family.scalars}
    vectors = {k: described[name][k] for name, family in FAMILIES.items() for k in family.vectors}
    vectors = {name: None if v is None else unpack(pack(v)) for name, v in vectors.items()}
    if vectors["style_embedding"] is not None:
        [final] = map(asdict, tags_of([features | vectors]))
        vectors["tag_scores"] = final.pop("tag_scores")
        features |= final
    scores = asdict(score(Measures.of(features | vectors)))
    style = features["likeliest_style"] if scores.pop("is_music") else None
    has_vocals = features["is_solo_voice"] or (features["vocal_probability"] or 0) >= LIKELY / 100
    tags = tag_rows(style, vectors["tag_scores"].tolist()) if style else []
    summary = {
        "path": readable(file),
        **{k: v for k, v in asdict(read_tags(Path(file))).items() if k not in UNLISTED},
        **{k: v for k, v in vars(loaded.stream).items() if k not in _PRIVATE},
        "duration_s": loaded.duration_s,
        **scores,
        "style": style,
        "has_vocals": has_vocals if style else None,
        **{name: features[name] if style else None for name in ("energy", "valence")},
        **{name: described["master"][name] for name in ("true_peak_dbtp", "loudness_range_lu")},
        **described["preview"],
        "warning": "; ".join(loaded.damage.values()) or None,
    }
    as_stored = {name: vector for name, vector in vectors.items() if vector is not None}
    return Analysis(summary, features, as_stored, Table(TAG_COLUMNS, tuple(tags)))


def make_demo(folder: PathName) -> None:
    """Write a small, varied, synthesised library. No file is overwritten.

    Args:
        folder: Where to write it.
    """
    from collection.demo.library import write_library

    try:
        write_library(Path(absolute(folder)))
    except OSError as error:
        raise CollectionError(
            f"The demo cannot be written to {readable(absolute(folder))}: {error.strerror}."
        ) from error
