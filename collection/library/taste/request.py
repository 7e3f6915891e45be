"""Where a history is imported from."""

import re
from dataclasses import dataclass, field

from collection.errors import CollectionError
from collection.paths import PathName


def is_address(source: PathName | None) -> bool:
    return isinstance(source, str) and bool(re.match(r"[A-Za-z][\w+]+://", source))


@dataclass(frozen=True)
class HistoryRequest:
    source: PathName | None = None  # A file, a folder or a server. With none, it is the tags.
    user: str | None = None
    password: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.source, str) and re.fullmatch(r"[\w.-]{2,}:\d+/?", self.source):
            raise CollectionError(f"Give a server's address in full, like http://{self.source}")
        if self.is_server and (not self.user or self.password is None):
            raise CollectionError("A Subsonic server needs a user and a password.")

    @property
    def is_server(self) -> bool:
        return is_address(self.source)
