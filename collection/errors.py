"""The errors that users are meant to read."""


class CollectionError(Exception):
    """A job could not be done. The message names the thing, the cause and the way out."""


class UnreadableError(CollectionError):
    """A file holds no usable audio. The message is the reason, without the path."""
