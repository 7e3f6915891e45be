"""Finds the image files near a track that rippers and taggers leave as its cover."""

import os
import re
from collections.abc import Iterator, Sequence, Set
from pathlib import Path

from collection.discs import is_format, named_disc, numbered_part
from collection.text import searchable

MOST_LEVELS = 3  # As in Album/CD1/FLAC.
LARGEST_ALBUM = 60  # In a folder of more files, a stray picture is no album's.

_IMAGE = re.compile(
    r"(?!\._).+\.(jpe?g|jfif|png|gif|webp|bmp|tiff?|avif)", re.IGNORECASE | re.DOTALL
)
_SCANS = re.compile(r"(album ?)?art(work)?s?|covers?|scans?|images?|pics|pictures|обложки|сканы")
# From the surest to the least sure.
_USUAL = ("cover", "folder", "front", "albumart", "album", "artwork", "default")
_FRONT = {"front", "cover", "frontcover", "folder", "albumart", "f", "vorne", "recto", "frontal"}
_FRONT |= {"portada", "capa", "copertina", "pochette", "okladka", "обложка", "jacket", "封面"}
_SMALL = {"small", "thumb", "thumbnail", "albumartsmall"}
_NOT_THE_FRONT = {"back", "rear", "inlay", "inside", "tray", "booklet", "spine", "obi", "matrix"}
_NOT_THE_FRONT |= {"artist", "fanart", "backdrop", "banner", "logo", "spectrogram"}
_NOT_THE_FRONT |= {"spectrum", "spectral", "verso", "hinten", "trasera", "retro", "backcover"}
_OF_A_DISC = {"cd", "disc", "disk", "cdart", "discart", "label", "side", "medium"}


def images_near(track: Path, album: str | None) -> Iterator[Path]:
    """Yield the images beside a track, in a folder of scans, and above its disc, the best first."""
    titles = {_words(album or ""), _words(getattr(named_disc(album or ""), "rest", ""))} - {()}
    ranked = []
    for level, folder in enumerate(_album_folders(track.parent, titles)):
        names = _listed(folder)
        scans = (folder / name for name in names if _SCANS.fullmatch(name.lower()))
        for depth, place in enumerate((folder, *scans)):
            held = _listed(place) if depth else names
            for certainty, name in _ranked(held, track, titles | {_words(folder.name)}):
                ranked.append((certainty >= len(_USUAL) + 3, level, depth, certainty, place / name))
    return (row[-1] for row in sorted(ranked))


def _album_folders(folder: Path, titles: Set[tuple[str, ...]]) -> Iterator[Path]:
    for _ in range(MOST_LEVELS):
        yield folder
        disc, words = named_disc(folder.name), _words(folder.name)
        is_within_album = _words(folder.parent.name) in titles and not _names(words, titles)
        is_part = (
            numbered_part(folder.name) and len(words) < 3 and titles and not _names(words, titles)
        )
        is_disc = disc and (not disc.rest or _names(_words(folder.parent.name), titles))
        if not (is_disc or is_part or is_within_album or is_format(folder.name)):
            return
        folder = folder.parent


def _ranked(
    names: Sequence[str], track: Path, titles: Set[tuple[str, ...]]
) -> Iterator[tuple[int, str]]:
    """Yield each image that may be the cover, after a number that is lower the surer it is."""
    images = [name for name in names if _IMAGE.fullmatch(name)]
    of_tracks = {os.path.splitext(name)[0] for name in {*names} - {*images}}
    for name in images:
        stem = os.path.splitext(name)[0].lstrip(".")
        words = _words(re.sub(r"\{.*\}", " ", stem))  # Windows puts an id in braces.
        others = _without_title(words, titles)  # "Back in Black.jpg" is no back.
        if stem.lower() in _USUAL:
            yield _USUAL.index(stem.lower()), name
        elif stem == track.stem:
            yield -1, name
        elif others & _NOT_THE_FRONT or words in (("b",), ("band",)):
            continue
        elif others & _SMALL:
            yield len(_USUAL) + 2, name
        elif others & _FRONT:
            yield len(_USUAL), name
        elif others & _OF_A_DISC:
            continue
        elif _names(words, titles):
            yield len(_USUAL) + 1, name
        elif stem not in of_tracks and len(names) <= LARGEST_ALBUM:
            yield len(_USUAL) + 3, name


def _without_title(words: Sequence[str], titles: Set[tuple[str, ...]]) -> set[str]:
    text = f" {' '.join(words)} "
    rests = (text.replace(f" {' '.join(title)} ", " ", 1) for title in sorted(titles) if title)
    return set(min(rests, key=len, default=text).split())


def _names(words: Sequence[str], titles: Set[tuple[str, ...]]) -> bool:
    return any(f" {' '.join(title)} " in f" {' '.join(words)} " for title in titles if title)


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W\d_]+|\d+", searchable(name)))


def _listed(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []
