"""A file's tags, cleaned so that they can be stored."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from collection.audio.containers.byte_range import open_range
from collection.audio.tags.fields import neighbouring_text, read_fields
from collection.audio.tags.numbers import disc_and_track
from collection.audio.tags.stars import stars

MAX_TEXT_LENGTH = 1000

_CONTROLS = re.compile(r"[\x01-\x1f\x7f-\x9f]")
_UNSTORABLE = re.compile(r"[\ud800-\udfff\ufeff\ufffe\uffff]")
_NAME_OF_A_WORK = re.compile(
    r"\b(?:(?:op|opus|no|nr|bwv|hwv|kv?|rv|hob|woo|d)\.? ?\d|in [a-h](?:[ -]\w+)? m(?:aj|in)or"
    r"|[a-h]\w{0,2}-(?:dur|moll)|s[iy]\w*(?:f|ph)on(?:y|ie|ia)\b|(?:concerto|sonat[ae]|cantata|requiem"
    r"|quartet|quintet|suite|partita|oratorio|variations)\b)",
    re.IGNORECASE,
)
_A_LABEL = re.compile(r"\b(?:records|recordings|label)\b", re.IGNORECASE)
_A_PUBLISHER = re.compile(
    r"\b(?:publishing|publishers?|musikverlag|ascap|bmi|sesac)\b", re.IGNORECASE
)
_YEAR = r"(1\d{3}|20\d\d)"
_YEAR_SPELLINGS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?<!\d){_YEAR}(?!\d)",
        rf"^{_YEAR}(?:0[1-9]|1[0-2])(?:[0-3]\d(?:\d{{4,6}})?)?(?!\d)",
        rf"^[0-3]\d[0-3]\d{_YEAR}$",
    )
)


@dataclass(frozen=True)
class Tags:
    """Cleaned tags; None where absent. `user_rating` is in stars, from 0 to 5."""

    title: str | None = None
    artist: str | None = None
    album: str | None = None
    album_artist: str | None = None
    genre: str | None = None
    composer: str | None = None
    work: str | None = None
    year: int | None = None
    track_number: int | None = None
    disc_number: int | None = None
    user_rating: float | None = None
    record_label: str | None = None
    catalogue_number: str | None = None
    isrc: str | None = None
    musicbrainz_id: str | None = None
    artists: str | None = None
    release_id: str | None = None
    is_compilation: bool | None = None
    original_year: int | None = None
    composition_id: str | None = None  # MusicBrainz calls it the work's.
    plays_in_tags: int | None = None
    is_loved_in_tags: bool | None = None


# Users see only what comes of these.
UNLISTED: tuple[str, ...] = ("artists", "release_id", "is_compilation", "composition_id")
UNLISTED += ("plays_in_tags", "is_loved_in_tags")


def read_tags(path: Path) -> Tags:
    """The file's tags. Broken tags count as absent; only the file system's errors are raised."""
    with open_range(path) as file:
        return tags_from(read_fields(file, [], partial(neighbouring_text, path)))


def tags_from(fields: Mapping[str, Sequence[str]]) -> Tags:
    """Raw field values made fit to store."""

    def text(name: str) -> str | None:
        return _joined(fields.get(name, ()))

    original_year = min(filter(None, map(_year, fields.get("original_date", ()))), default=None)
    disc, track = disc_and_track(text("disc"), text("track"))
    return Tags(
        title=text("title"),
        artist=text("artist") or text("author"),
        album=text("album"),
        album_artist=text("quod_libet_album_artist") or text("album_artist"),
        genre=text("genre"),
        composer=text("composer"),
        work=text("work") or _work_in_grouping(text),
        year=_year(text("date")) or original_year or _year(text("release_date")),
        original_year=original_year,
        track_number=track,
        disc_number=disc,
        user_rating=stars(fields),
        record_label=text("record_label") or _label_in_publisher(text),
        catalogue_number=text("catalogue_number"),
        isrc=text("isrc"),
        musicbrainz_id=text("musicbrainz_id"),
        artists=text("artists"),
        composition_id=text("composition_id"),
        release_id=text("release_id"),
        is_compilation=(text("compilation") or "").lower() in ("1", "true", "yes") or None,
        plays_in_tags=max(map(_plays, fields.get("plays", ())), default=0) or None,
        # MusicBee writes L for loved, and B for banned.
        is_loved_in_tags=(text("love") or "").lower() in ("l", "1", "true", "yes") or None,
    )


def _work_in_grouping(text: Callable[[str], str | None]) -> str | None:
    """Return the work that iTunes keeps where other programs keep a grouping of any kind."""
    grouping = text("grouping") or ""
    is_kept_apart = text("itunes_grouping") not in (None, grouping)
    opens_title = (text("title") or "").startswith((f"{grouping}:", f"{grouping} - "))
    is_named_so = text("composer") and (opens_title or _NAME_OF_A_WORK.search(grouping))
    return grouping if grouping and (text("movement") or is_kept_apart or is_named_so) else None


def _label_in_publisher(text: Callable[[str], str | None]) -> str | None:
    """Some taggers call the label the publisher, but a song's own publisher is no label."""
    name = text("label_or_publisher")
    if not name and (text("catalogue_number") or _A_LABEL.search(text("publisher") or "")):
        name = text("publisher")
    return None if _A_PUBLISHER.search(name or "") else name


def _joined(values: Sequence[str]) -> str | None:
    # NUL separates values in ID3 and APE, and converters carry it into other formats.
    pieces = (piece for value in values for piece in value[: 4 * MAX_TEXT_LENGTH].split("\0"))
    cleaned = (_CONTROLS.sub(" ", _UNSTORABLE.sub("", piece)).strip() for piece in pieces)
    distinct = dict.fromkeys(unicodedata.normalize("NFC", piece) for piece in cleaned if piece)
    return "; ".join(distinct)[:MAX_TEXT_LENGTH].rstrip() or None


def _plays(text: str) -> int:
    """FMPS writes a count as a decimal, since a track may have been half played."""
    count = re.fullmatch(r"0*(\d{1,6})(?:[.,]\d*)?", text.strip("\0 "))
    return int(count[1]) if count else 0


def _year(date: str | None) -> int | None:
    matches = (spelling.search(date or "") for spelling in _YEAR_SPELLINGS)
    return next((int(match[1]) for match in matches if match), None)
