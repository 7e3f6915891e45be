"""Give the fields of every tag format the same names."""

from collections.abc import Iterator
from typing import Any

from mutagen.apev2 import APETextValue, APEv2
from mutagen.id3 import ID3, TCON
from mutagen.mp4 import MP4Tags

from collection.audio.containers.byte_range import ByteRange
from collection.audio.tags.blocks import InfoChunks, tag_blocks
from collection.audio.tags.charsets import decode_fields

MAX_VALUES = 32
MAX_UNDECODED_BYTES = 1 << 16

Fields = dict[str, list[str]]
_Item = tuple[str, str | bytes]  # Bytes where the encoding has to be guessed.

_SPELLINGS = {
    "title": "title|tit2|©nam|inam|name",
    "artist": "artist|tpe1|©art|iart|author|auth",
    "album": "album|talb|©alb|iprd|wm/albumtitle",
    "album_artist": "albumartist|album artist|album_artist|tpe2|aart|wm/albumartist",
    "genre": "genre|tcon|©gen|ignr|wm/genre",
    "composer": "composer|tcom|©wrt|imus|wm/composer",
    "work": "work|©wrk|wm/work",
    "date": "date|year|tdrc|tyer|©day|icrd|wm/year",
    "other_date": "originaldate|originalyear|tdor|tory|tdrl|wm/originalreleaseyear",
    "track": "tracknumber|track|trck|trkn|itrk|iprt|wm/tracknumber",
    "disc": "discnumber|disc|tpos|disk|wm/partofset",
    "popm": "popm",
    "fmps": "fmps_rating|fmps/rating",
    "rating": "rating|rate",
    "wm_rating": "wm/shareduserrating",
    "cue_sheet": "cuesheet",
}
_NAMES = {key: name for name, keys in _SPELLINGS.items() for key in keys.split("|")}


def read_fields(file: ByteRange, warnings: list[str]) -> Fields:
    """Each field's raw values, from the most trusted tag that has any."""
    fields: Fields = {}
    for block in tag_blocks(file, warnings):
        items = [(name, value) for key, value in _items(block) if (name := _name(key))]
        undecoded = [v[:MAX_UNDECODED_BYTES] for _, v in items if isinstance(v, bytes)]
        decoded = iter(decode_fields(undecoded))
        found: Fields = {}
        for name, value in items:
            text = next(decoded) if isinstance(value, bytes) else value
            if text.strip("\0 \t\r\n") and len(found.setdefault(name, [])) < MAX_VALUES:
                found[name].append(text)
        fields = found | fields
    return fields


def _name(key: str) -> str | None:
    key = key.lower()
    # Quod Libet keeps a fraction under "rating:" and the user's address.
    return "fmps" if key.startswith("rating:") else _NAMES.get(key)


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
        if frame.FrameID == "POPM":
            yield "popm", str(frame.rating)
        elif frame.FrameID.startswith("T"):
            key = frame.desc if frame.FrameID == "TXXX" else frame.FrameID
            values = TCON(text=frame.text).genres if key == "TCON" else getattr(frame, "text", [])
            for text in map(str, values[:MAX_VALUES]):
                is_latin1 = frame.encoding == 0 and max(text, default="") <= "\xff"
                yield key, text.encode("latin-1") if is_latin1 else text


def _mp4_items(tags: MP4Tags) -> Iterator[_Item]:
    for key, values in tags.items():
        name = key.rpartition(":")[2]
        if isinstance(values, list) and _name(name):
            for value in values:
                if isinstance(value, bytes):
                    yield name, bytes(value)
                else:
                    yield name, str(value[0] if isinstance(value, tuple) else value)
