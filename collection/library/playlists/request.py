"""What a playlist is made from, and how much of the library is delivered to a player.

A new option of a playlist is a field here, and an argument of that name in `Library.make_playlist`
and in the command. The JSON API and the saved playlists take the request as it is.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal, get_args

from collection.errors import CollectionError
from collection.grouping.facets import FACETS, parse_weights
from collection.library.arguments import known_tags
from collection.library.search.request import checked_text
from collection.table import LARGEST_ID, checked_count

USUAL_LENGTH, MOST_TRACKS = 25, 2000
MOST_SEEDS = 50
DAY_S = 86_400
Order = Literal["smooth", "shuffle", "ability", "taste"]


@dataclass(frozen=True)
class PlaylistRequest:
    """The options of `collection playlist`. With `tracks`, it is that list and none is chosen."""

    __pydantic_config__: ClassVar = {"extra": "forbid"}

    seeds: tuple[int, ...] = ()
    to: int | None = None
    unlike: tuple[int, ...] = ()
    tags: tuple[str, ...] = ()
    cluster: int | None = None
    where: str | None = None
    by: str | dict[str, float] = "all"
    limit: int | None = None
    minutes: float | None = None
    order: str | None = None
    seed: int | None = None
    tracks: tuple[int, ...] = ()
    sounds: str | None = None
    without: tuple[str, ...] = ()
    shortest_s: float | None = None
    longest_s: float | None = None
    unplayed: bool = False

    def __post_init__(self) -> None:
        vars(self).update(tags=known_tags(self.tags), limit=checked_count(self.limit, "limit"))
        vars(self).update(sounds=None if self.sounds is None else checked_text(self.sounds))
        vars(self).update(without=known_tags(self.without), unplayed=bool(self.unplayed))
        if problem := self._problem():
            raise CollectionError(problem)

    def _problem(self) -> str | None:
        ids = (*self.given, *self.unlike, *self.tracks, self.cluster or 0)
        if not all(0 <= number <= LARGEST_ID for number in ids):
            return f"An id is a number from 0 to {LARGEST_ID:,}."
        if set(parse_weights(self.by)) - set(FACETS):
            return f"A playlist can be by any of {', '.join(FACETS)}."
        if self.to is not None and len(self.seeds) != 1:
            return "A path starts at exactly one track."
        if self.to is not None and self.limit in (0, 1):
            return "A path needs room for both its ends."
        if (self.limit or len(self.tracks)) > MOST_TRACKS:
            return f"A playlist may have up to {MOST_TRACKS:,} tracks."
        if len(self.seeds + self.unlike) > MOST_SEEDS:
            return f"A playlist may have up to {MOST_SEEDS} seeds."
        if self.minutes is not None and not 0 < self.minutes < math.inf:
            return "The minutes must be above 0."
        if not all(0 <= (length_s or 0) <= DAY_S for length_s in (self.shortest_s, self.longest_s)):
            return "A track's length can be from 0 seconds to a day."
        if self.longest_s is not None and (self.shortest_s or 0) > self.longest_s:
            return "The shortest length is above the longest."
        if both := set(self.tags) & set(self.without):
            return f'"{min(both)}" is both asked for and ruled out.'
        if self.order not in (None, *get_args(Order)):
            return f"The order can be {', '.join(get_args(Order))}."
        return "The seed of chance cannot be negative." if (self.seed or 0) < 0 else None

    @property
    def given(self) -> list[int]:
        """The seeds, and then the end of a path."""
        return [*self.seeds, *([] if self.to is None else [self.to])]

    @property
    def length(self) -> tuple[int, float]:
        """The most tracks, and the most seconds."""
        usual = MOST_TRACKS if self.minutes else USUAL_LENGTH
        return usual if self.limit is None else self.limit, 60 * (self.minutes or math.inf)


@dataclass(frozen=True)
class DeliveryRequest:
    limit: int = 100  # The length of each ranking.
    depth: int | None = None  # How many levels of each tree to take.

    def __post_init__(self) -> None:
        vars(self).update({name: checked_count(value, name) for name, value in vars(self).items()})
