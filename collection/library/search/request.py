"""What to find by its sound, and among which tracks."""

from dataclasses import dataclass

from collection.errors import CollectionError
from collection.library.rankings.request import RankingRequest
from collection.text import storable

LONGEST_TEXT = 300


@dataclass(frozen=True)
class FindRequest:
    text: str
    filters: RankingRequest = RankingRequest()  # It also holds the page.

    def __post_init__(self) -> None:
        vars(self).update(text=checked_text(self.text))


def checked_text(text: str) -> str:
    if not isinstance(text, str) or not storable(text):
        raise CollectionError('Say how it should sound, like "slow piano, no vocals".')
    if len(text) > LONGEST_TEXT:
        raise CollectionError(
            f"A description may have {LONGEST_TEXT} characters, not {len(text):,}."
        )
    return storable(text)
