"""Which ranking to list, and which of its rows."""

from dataclasses import dataclass
from typing import Literal, get_args

from collection.errors import CollectionError
from collection.features.melody.camelot import CAMELOT
from collection.library.arguments import known_tags
from collection.table import Page

Ranking = Literal["tracks", "singers", "artists", "albums", "taste"]
_Confidence = Literal["ability_confidence", "singing_confidence"]
TrackOrder = Literal[
    "rank", "title", "artist", "album", "year", "timing", "intonation", _Confidence
]
ArtistOrder = Literal["rank", "artist", "mean_ability", "track_count"]


@dataclass(frozen=True)
class RankingRequest:
    of: Ranking = "tracks"
    cluster: int | None = None
    where: str | None = None
    tags: tuple[str, ...] = ()
    played: bool = False
    confidence: float = 0.0  # The least.
    words: str = ""
    key: str | None = None
    ranges: tuple[tuple[str, int, int], ...] = ()  # A column of `tracks`, its least and its most.
    sort: TrackOrder | ArtistOrder = "rank"
    descending: bool = False
    page: Page = Page()

    def __post_init__(self) -> None:
        vars(self).update(tags=known_tags(self.tags))
        if self.of not in get_args(Ranking):
            raise CollectionError(
                f'The rankings are tracks, singers, artists, albums and taste, and not "{self.of}".'
            )
        if self.key not in (None, *CAMELOT):
            raise CollectionError("A key is written like F# minor or Bb major.")

    @property
    def is_filtered(self) -> bool:
        """Whether anything but `where` leaves tracks out."""
        filters = self.tags, self.played, self.confidence, self.words, self.key, self.ranges
        return self.cluster is not None or any(filters)

    @property
    def confidence_column(self) -> str:
        return "singing_confidence" if self.of == "singers" else "ability_confidence"

    @property
    def conditions(self) -> list[str]:
        """The filters on ranges and the key, as SQL on `tracks`. None holds a user's text."""
        ranges = [f"{name} BETWEEN {least:d} AND {most:d}" for name, least, most in self.ranges]
        return ranges + ([f"musical_key = '{self.key}'"] if self.key else [])
