"""Reads the tracks in the XML libraries of iTunes, Rekordbox and Rhythmbox."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from xml.etree import ElementTree

from collection.errors import CollectionError

# Each player's library by the tags that lead from its root to a track.
_PLAYERS = {
    ("dict", "dict", "dict"): "iTunes",
    ("COLLECTION", "TRACK"): "Rekordbox",
    ("entry",): "Rhythmbox",
}
_PER_STAR = {"iTunes": 20, "Rekordbox": 51, "Rhythmbox": 1}
_DEEPEST = max(map(len, _PLAYERS))


@dataclass(frozen=True)
class PlayerTrack:
    player: str
    fields: Mapping[str, str]  # By their names in lower case. A flag is "true" or "false".

    def text(self, *names: str) -> str:
        """Return the first of these fields that the track has."""
        return next((self.fields[name] for name in names if self.fields.get(name)), "")

    @property
    def names(self) -> tuple[str, str, str]:
        """The location, the title and the artist."""
        return self.text("location"), self.text("name", "title"), self.text("artist")

    @property
    def stars(self) -> float:
        """The user's own rating, or 0. iTunes gives an unrated track its album's, as computed."""
        written = self.fields.get("rating", "0")
        if not written.replace(".", "", 1).isdecimal():
            raise CollectionError(f'The rating "{written[:40]}" is not a number.')
        is_computed = self.fields.get("rating computed", "false") != "false"
        return 0.0 if is_computed else float(written) / _PER_STAR[self.player]


def is_xml(text: str) -> bool:
    """A sheet's first cell may be a name like <unknown>, but no XML starts with a whole cell."""
    first, _, rest = text[:2000].lstrip().partition(">")
    return first.startswith("<") and not rest.startswith(tuple(",;|"))


def player_tracks(text: str) -> Iterator[PlayerTrack]:
    """Yield each track. Only one is held at a time, since a library may have hundreds of MB."""
    if "<!ENTITY" in text:
        raise CollectionError("It defines XML entities, which no player's library does.")
    within: list[str] = []
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            if event == "start":
                within.append(element.tag)
                continue
            if len(within) <= _DEEPEST + 1 and (player := _PLAYERS.get(tuple(within[1:]))):
                yield PlayerTrack(player, _fields(element, player))
                element.clear()
            within.pop()
    except ElementTree.ParseError as error:
        raise CollectionError(f"It is not well-formed XML: {error}.") from error


def _fields(track: ElementTree.Element, player: str) -> dict[str, str]:
    if player == "iTunes":
        pairs = zip(track[::2], track[1::2], strict=False)
        return {
            (key.text or "").lower(): value.text or value.tag * (value.tag in ("true", "false"))
            for key, value in pairs
        }
    attributes = {key.lower(): value for key, value in track.attrib.items()}
    return attributes | {field.tag: field.text or "" for field in track}
