"""What a worker does with one file. It returns small results and never sees the database."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from collection.audio.decode import Decoder
from collection.audio.identity import Identity, identify
from collection.errors import Failure, UnreadableError
from collection.families import FAMILIES
from collection.features.listen import listen
from collection.features.sound import Sound

T = TypeVar("T")

RETRY_PAUSES_S = (0.5, 2.0)
_LASTING_ERRORS = (PermissionError, IsADirectoryError, NotADirectoryError, FileNotFoundError)


@dataclass(frozen=True)
class Analysis:
    duration_s: float
    descriptors: dict[str, dict[str, Any]]  # By family, then by name.
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Examined:
    identity: Identity | None
    analysis: Analysis | Failure


def hear(path: str, start_s: float = 0.0, end_s: float | None = None) -> tuple[Sound, list[str]]:
    """A stretch of a file as shared spectra, with the decoder's warnings."""
    with Decoder(Path(path), start_s=start_s, end_s=end_s) as decoder:
        return listen(decoder.blocks()), decoder.warnings


def describe(sound: Sound, families: Iterable[str] = FAMILIES) -> dict[str, dict[str, Any]]:
    return {name: FAMILIES[name].flatten(FAMILIES[name].describe(sound)) for name in families}


def read_identity(path: str, cue_sheets: tuple[str, ...]) -> Identity | Failure:
    return attempt(lambda: identify(Path(path), cue_sheets=[Path(cue) for cue in cue_sheets]))


def examine(
    path: str,
    start_s: float,
    end_s: float | None,
    families: Iterable[str],
    cue_sheets: tuple[str, ...] | None,
    is_vocal: bool,
) -> Examined | Identity:
    """Analyse one track, first reading the file's tags and key if `cue_sheets` is given.

    A file that turns out to hold several tracks gives only its identity.
    """
    identity = None if cue_sheets is None else read_identity(path, cue_sheets)
    if isinstance(identity, Failure):
        return Examined(None, identity)
    if identity is not None and [(p.start_s, p.end_s) for p in identity.parts] != [(0.0, None)]:
        return identity
    heard = attempt(lambda: hear(path, start_s, end_s))
    if isinstance(heard, Failure):
        return Examined(identity, heard)
    sound, warnings = replace(heard[0], is_declared_voice=is_vocal), heard[1]
    return Examined(
        identity, Analysis(sound.duration_s, describe(sound, families), tuple(warnings))
    )


def attempt(read: Callable[[], T]) -> T | Failure:
    """Read, and read again after the kind of error that a busy network drive gives."""
    pauses_s = list(RETRY_PAUSES_S)
    while True:
        try:
            return read()
        except UnreadableError as error:
            return Failure("decode", str(error))
        except OSError as error:
            if isinstance(error, _LASTING_ERRORS) or not pauses_s:
                return Failure("read", error.strerror or str(error), is_passing=True)
            time.sleep(pauses_s.pop(0))
