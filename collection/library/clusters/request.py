"""What a cluster tree is built from."""

from dataclasses import dataclass

from collection.errors import CollectionError
from collection.grouping.facets import FacetWeights
from collection.library.arguments import checked_name, known_tags


@dataclass(frozen=True)
class TreeRequest:
    name: str = "default"
    by: str | FacetWeights | None = None
    within: int | None = None
    where: str | None = None
    tags: tuple[str, ...] = ()
    fresh: bool = False

    def __post_init__(self) -> None:
        vars(self).update(name=checked_name(self.name, of="tree"), tags=known_tags(self.tags))
        if self.name == "default" and self.is_narrowed:
            raise CollectionError(
                "The default tree holds the whole library. Give this one a --name."
            )

    @property
    def is_narrowed(self) -> bool:
        return self.within is not None or bool(self.where or self.tags)
