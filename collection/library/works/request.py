"""How performances are to be compared."""

from collections.abc import Sequence
from dataclasses import dataclass

from collection.errors import CollectionError
from collection.paths import PathName
from collection.works.crp import LONGEST_WINDOW, SHORTEST_WINDOW, USUAL_WINDOW


@dataclass(frozen=True)
class ComparisonRequest:
    window: int = USUAL_WINDOW
    marks_s: Sequence[float] | None = None
    plot: PathName | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        if not SHORTEST_WINDOW <= self.window <= LONGEST_WINDOW:
            allowed = f"from {SHORTEST_WINDOW} to {LONGEST_WINDOW} samples"
            raise CollectionError(f"The window must be {allowed}, not {self.window}.")
