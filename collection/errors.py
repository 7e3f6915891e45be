"""The errors that users are meant to read."""

from dataclasses import dataclass


class CollectionError(Exception):
    """A job could not be done. The message names the thing, the cause and the way out."""


class UnknownError(CollectionError):
    """The library has no track, cluster, tree or work of that name."""


class UnavailableError(CollectionError):
    """What is asked for cannot be had now, but may be soon."""


class UnreadableError(CollectionError):
    """A file holds no usable audio. The message is the reason, without the path."""


@dataclass(frozen=True)
class Failure:
    """Why one file could not be indexed. The run goes on."""

    stage: str
    reason: str
    is_passing: bool = False  # Not the file's fault, so the next run tries it again.


class DisconnectedError(CollectionError):
    """The connection to the database server was lost, and may come back."""
