"""Give the fields of every tag format the same names."""

import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mutagen.apev2 import APETextValue, APEv2
from mutagen.id3 import ID3, TCON
from mutagen.mp4 import MP4Tags

from collection.audio.containers.byte_range import ByteRange, open_range
from collection.audio.containers.ffmpeg import metadata
from collection.audio.tags.blocks import InfoChunks, tag_blocks
from collection.audio.tags.byte_order import unswapped
from collection.audio.tags.charsets import decode_fields, legacy_text
from collection.audio.tags.stars import is_linear
from collection.errors import UnreadableError

MAX_VALUES = 32
MAX_ITEMS = 1000
MAX_VALUE_LENGTH, MAX_SHEET_LENGTH = 4000, 1 << 20
NEIGHBOURS = 8
_ALL_READ = (b"fLaC", b"OggS", b"ID3", b"\xff")  # mutagen reads all the tags of these.

Fields = dict[str, list[str]]
_Item = tuple[str, str | bytes]  # Bytes where the encoding has to be guessed.

_SPELLINGS = {
    "title": "title|tit2|©nam|inam|name",
    "artist": "artist|tpe1|©art|iart",
    "author": "author|auth",  # Windows Media's artist, and elsewhere the author of the words.
    "album": "album|talb|©alb|iprd|wm/albumtitle|album/title",
    "album_artist": "albumartist|album artist|album_artist|tpe2|aart|wm/albumartist|album/artist",
    "quod_libet_album_artist": "quodlibet::albumartist",  # It has the performer in TPE2.
    "genre": "genre|tcon|©gen|ignr|wm/genre",
    "composer": "composer|tcom|©wrt|imus|wm/composer",
    "work": "work|©wrk|wm/work",
    "date": "date|year|tdrc|tyer|©day|icrd|wm/year|date_released|date_recorded|album/date_released",
    "release_date": "tdrl|releasedate",
    "original_date": "tdor|tory|xdor|wm/originalreleaseyear|wm/originalreleasetime",
    "track": "tracknumber|track|trck|trkn|itrk|iprt|wm/tracknumber|part_number",
    "disc": "discnumber|disc|tpos|disk|wm/partofset",
    "artists": "artists|wm/artists",
    "grouping": "tit1",
    "itunes_grouping": "grp1",
    "movement": "mvnm|mvin|movementname|movement",
    "record_label": "label|recordlabel|record label|record_label",
    "label_or_publisher": "organization|tpub|wm/publisher",  # Formats' own fields for a label.
    "publisher": "publisher|©pub",
    "catalogue_number": "catalognumber|catalog#|catalog_number|labelno|wm/catalogno",
    "isrc": "isrc|tsrc|wm/isrc",
    "musicbrainz_id": "musicbrainz_trackid|musicbrainz track id|musicbrainz/track id",
    "release_id": "musicbrainz_albumid|musicbrainz album id|musicbrainz/album id",
    "composition_id": "musicbrainz_workid|musicbrainz work id|musicbrainz/work id",
    "compilation": "compilation|tcmp|cpil|wm/iscompilation",
    "linear_popm": "linear_popm",
    "popm": "popm",
    "fmps": "fmps_rating|fmps/rating",
    "banshee": "rating:banshee",
    "rating": "rating|rate",
    "wm_rating": "wm/shareduserrating",
    "plays": "pcnt|fmps_playcount|fmps/playcount|playcount|play_count|play_counter|play count",
    "love": "love rating|loved",
    "cue_sheet": "cuesheet",
}
_NAMES = {key: name for name, keys in _SPELLINGS.items() for key in keys.split("|")}
_BY_USER = {"rating:": "fmps", "playcount:": "plays"}  # Quod Libet adds the user's address.
_ORIGINAL_DATE = re.compile(r"(album/)?orig(inal)?[ _]?(release[ _]?)?(date|year|time)")


def read_fields(
    file: ByteRange, warnings: list[str], neighbours: Callable[[], Sequence[bytes]] = tuple
) -> Fields:
    """Return each field's raw values, from the most trusted tag that has any.

    `neighbours` gives the legacy text of other files, and is called only if this one has some.
    """
    fields: Fields = {}
    for items in _tags(file, warnings):
        decoded = decode_fields([value for _, value in items], neighbours)
        in_tag: Fields = {}
        for (name, _), text in zip(items, decoded, strict=True):
            if text.strip("\0 \t\r\n") and len(in_tag.setdefault(name, [])) < MAX_VALUES:
                in_tag[name].append(text)
        fields = in_tag | fields
    return fields


def neighbouring_text(path: Path) -> list[bytes]:
    """Return the legacy text in the tags of each of the nearest files of the same kind."""
    texts = []
    with suppress(OSError):
        others = sorted(p for p in path.parent.iterdir() if p.suffix == path.suffix and p != path)
        first = max(0, bisect(others, path) - NEIGHBOURS // 2)
        for other in others[first : first + NEIGHBOURS]:
            with suppress(OSError, UnreadableError), open_range(other) as file:
                texts.append(legacy_text([value for _, value in next(_tags(file, []), [])]))
    return list(filter(None, texts))


def _tags(file: ByteRange, warnings: list[str]) -> Iterator[list[_Item]]:
    """Yield the known items of each tag. FFmpeg knows the containers that mutagen does not."""

    def known(items: Iterable[_Item]) -> list[_Item]:
        named = ((_name(key), value) for key, value in items)
        cut = [(name, value[: _longest(name)]) for name, value in named if name][:MAX_ITEMS]
        return [(name, unswapped(v) if isinstance(v, str) else v) for name, v in cut]

    tags = [items for block in tag_blocks(file, warnings) if (items := known(_items(block)))]
    yield from tags
    if not (tags or warnings or file.at(0, 4).startswith(_ALL_READ)):
        # Matroska adds the language to a name, and the level to which the tag applies.
        plain = ((re.sub(r"(?i)^(track|song)/|-[a-z]{3}$", "", k), v) for k, v in metadata(file))
        yield known(dict(plain).items())


def _longest(name: str) -> int:
    return MAX_SHEET_LENGTH if name == "cue_sheet" else MAX_VALUE_LENGTH


def _name(key: str) -> str | None:
    key = key.lower()
    key = key if key in _NAMES else key.removeprefix("quodlibet::")
    if _ORIGINAL_DATE.fullmatch(key):
        return "original_date"
    return _NAMES.get(key) or _BY_USER.get("".join(key.partition(":")[:2]))


def _items(block: Any) -> Iterator[_Item]:
    if isinstance(block, ID3):
        yield from _id3_items(block)
    elif isinstance(block, MP4Tags):
        yield from _mp4_items(block)
    elif isinstance(block, APEv2):
        for key, value in block.items():
            if isinstance(value, APETextValue):
                yield from ((key, text) for text in value)
    elif isinstance(block, InfoChunks):
        yield from ((key.decode(), text.split(b"\0")[0]) for key, text in block.texts)
    else:  # Vorbis comments and ASF attributes are both lists of pairs.
        yield from ((key, str(value)) for key, value in block if _name(key))


def _id3_items(tags: ID3) -> Iterator[_Item]:
    for frame in tags.values():
        if frame.FrameID in ("PCNT", "POPM"):
            yield "pcnt", str(min(getattr(frame, "count", 0), 1 << 62))  # It may be of any size.
        if frame.FrameID == "POPM":
            yield (
                "linear_popm" if is_linear(frame.email, frame.rating) else "popm",
                str(frame.rating),
            )
        elif frame.FrameID == "UFID" and "musicbrainz" in frame.owner:
            yield "musicbrainz_trackid", bytes(frame.data)
        elif frame.FrameID.startswith(("T", "MV", "GRP1", "XDOR")):
            key = unswapped(frame.desc) if frame.FrameID == "TXXX" else frame.FrameID
            values = TCON(text=frame.text).genres if key == "TCON" else getattr(frame, "text", [])
            for text in map(str, values[:MAX_VALUES]):
                is_latin1 = frame.encoding == 0 and max(text, default="") <= "\xff"
                yield key, text.encode("latin-1") if is_latin1 else text


def _mp4_items(tags: MP4Tags) -> Iterator[_Item]:
    for key, values in tags.items():
        name = key.rpartition(":")[2]
        if isinstance(values, bool):
            yield name, f"{values:d}"
        elif isinstance(values, list) and _name(name):
            for value in values:
                if isinstance(value, bytes):
                    yield name, bytes(value)
                else:
                    yield name, str(value[0] if isinstance(value, tuple) else value)
