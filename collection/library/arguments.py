"""Turns the arguments of a front into the fields of a request."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

from collection.errors import CollectionError
from collection.features.learned.vocabulary import known_tag
from collection.text import storable

R = TypeVar("R")

LONGEST_NAME = 200


def request_of(arguments: Mapping[str, Any], request: type[R]) -> R:
    return request(**fields_in(arguments, request))


def fields_in(arguments: Mapping[str, Any], request: type) -> dict[str, Any]:
    """Pick out the arguments that are named as the request's fields. None leaves the default."""
    names = (field.name for field in fields(request))
    return {name: _plain(arguments[name]) for name in names if arguments.get(name) is not None}


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays become Python's, which can be stored as JSON."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    value = value.tolist() if hasattr(value, "tolist") else value
    return tuple(value) if isinstance(value, list) else value


def known_tags(tags: str | tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(known_tag, [tags] if isinstance(tags, str) else tags))


def checked_name(text: str, *, of: str | None = None) -> str:
    """Return a name as it is stored. If `of` says what it names, it may not be empty."""
    if len(text) > LONGEST_NAME:
        raise CollectionError(f"A name may have {LONGEST_NAME} characters, not {len(text):,}.")
    if of and not storable(text):
        raise CollectionError(f"A {of} needs a name.")
    return storable(text)
