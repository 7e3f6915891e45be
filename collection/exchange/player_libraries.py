"""Reads the ratings in the XML libraries of iTunes, Rekordbox and Rhythmbox."""

from collections.abc import Iterator
from xml.etree import ElementTree

from collection.errors import CollectionError


def rated_tracks(text: str) -> Iterator[tuple[str, str, str, float]]:
    """Yield the location, title, artist and stars of each track that has any."""
    if "<!ENTITY" in text:
        raise CollectionError("It defines XML entities, which no player's library does.")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise CollectionError(f"It is not well-formed XML: {error}.") from error
    for fields, per_star in _entries(root):
        written = fields.get("rating", "0")
        if not written.replace(".", "", 1).isdecimal():
            raise CollectionError(f'The rating "{written[:40]}" is not a number.')
        # iTunes gives an unrated track its album's rating, and marks that as computed.
        if float(written) and "rating computed" not in fields:
            title = fields.get("name") or fields.get("title", "")
            location, artist = fields.get("location", ""), fields.get("artist", "")
            yield location, title, artist, float(written) / per_star


def _entries(root: ElementTree.Element) -> Iterator[tuple[dict[str, str], int]]:
    for track in root.iterfind("dict/dict/dict"):
        pairs = zip(track[::2], track[1::2], strict=False)
        yield {(key.text or "").lower(): value.text or "" for key, value in pairs}, 20
    for track in root.iterfind("COLLECTION/TRACK"):
        yield {key.lower(): value for key, value in track.attrib.items()}, 51
    for track in root.iterfind("entry"):
        yield {field.tag: field.text or "" for field in track}, 1
