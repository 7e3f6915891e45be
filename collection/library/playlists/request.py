"""What a playlist is made from, and saving that under a name."""

import json
import math
from dataclasses import asdict, dataclass, fields
from typing import Any

from collection.errors import CollectionError, UnknownError
from collection.features.learned.vocabulary import known_tag
from collection.grouping.facets import FACETS, FacetWeights, parse_weights
from collection.library.playlists import saved as playlists
from collection.store.engine.database import Database
from collection.table import Table
from collection.text import storable

USUAL_LENGTH, LONGEST = 25, 2000
MOST_SEEDS = 50
LONGEST_NAME = 200
ORDERS = ("smooth", "shuffle", "ability")


@dataclass(frozen=True)
class Recipe:
    """With `tracks`, it is that list and nothing is chosen."""

    seeds: tuple[int, ...] = ()
    to: int | None = None
    unlike: tuple[int, ...] = ()
    tags: tuple[str, ...] = ()
    cluster: int | None = None
    where: str | None = None
    by: str | FacetWeights = "all"
    limit: int | None = None
    minutes: float | None = None
    order: str | None = None
    seed: int | None = None
    tracks: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        for tag in self.tags:
            known_tag(tag)
        problems = {
            f"A playlist can be by any of {', '.join(FACETS)}.": set(parse_weights(self.by))
            - set(FACETS),
            "A path starts at exactly one track.": self.to is not None and len(self.seeds) != 1,
            "A path needs room for both its ends.": self.to is not None and self.limit in (0, 1),
            f"A playlist may have up to {LONGEST:,} tracks.": not 0
            <= (self.limit or len(self.tracks))
            <= LONGEST,
            f"A playlist may have up to {MOST_SEEDS} seeds.": len(self.seeds + self.unlike)
            > MOST_SEEDS,
            "The minutes must be above 0.": self.minutes is not None
            and not 0 < self.minutes < math.inf,
            f"The order can be {', '.join(ORDERS)}.": self.order not in (None, *ORDERS),
            "The seed of chance cannot be negative.": (self.seed or 0) < 0,
        }
        for message, is_so in problems.items():
            if is_so:
                raise CollectionError(message)

    @property
    def length(self) -> tuple[int, float]:
        """The most tracks, and the most seconds."""
        usual = LONGEST if self.minutes else USUAL_LENGTH
        return usual if self.limit is None else self.limit, 60 * (self.minutes or math.inf)


def save(database: Database, name: str, recipe: Recipe) -> None:
    if not 0 < len(storable(name)) <= LONGEST_NAME:
        raise CollectionError(f"A playlist's name has 1 to {LONGEST_NAME} characters.")
    given = {
        f.name: asdict(recipe)[f.name]
        for f in fields(recipe)
        if getattr(recipe, f.name) != f.default
    }
    with database.writing() as connection:
        playlists.write_recipe(connection, storable(name), given)


def saved(database: Database) -> dict[str, Recipe]:
    def recipe(stored: dict[str, Any]) -> Recipe:
        values: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()
        }
        return Recipe(**values)

    with database.reading() as connection:
        return {name: recipe(own) for name, own in playlists.read_recipes(connection).items()}


def listed(database: Database) -> Table:
    with database.reading() as connection:
        found = playlists.read_recipes(connection).items()
    return Table(("name", "recipe"), tuple((name, json.dumps(own)) for name, own in found))


def drop(database: Database, name: str) -> None:
    with database.writing() as connection:
        if not playlists.drop_recipe(connection, storable(name)):
            raise UnknownError(
                f'No playlist is saved as "{storable(name)}". See: collection playlist --list'
            )
