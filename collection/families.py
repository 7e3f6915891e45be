"""The register of descriptor families.

A family is a function from a Sound to a frozen dataclass. The store makes a table of its fields:
scalars become columns of `track_features`, and arrays become named vectors. Raising a family's
version in `versions` makes the next run compute that family again, with those that use it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, get_args, get_type_hints

from collection.ability.playing.family import Playing, describe_playing
from collection.ability.singing.family import Singing, describe_singing
from collection.features.fingerprint import Fingerprint, describe_fingerprint
from collection.features.frontend.sound import Sound
from collection.features.learned.family import Learned, describe_learned
from collection.features.master.family import Master, describe_master
from collection.features.melody.family import Melody, describe_melody
from collection.features.melody.harmony import Harmony, describe_harmony
from collection.features.preview import Preview, describe_preview
from collection.features.rhythm.family import Rhythm, describe_rhythm
from collection.features.timbre.family import Timbre, describe_timbre
from collection.versions import stored_version
from collection.works.outline import Outline, describe_outline

_SCALARS = (bool, int, float, str)


@dataclass(frozen=True)
class Family:
    name: str
    result: type
    describe: Callable[[Sound], Any]
    is_listed: bool = True  # Whether its scalars are in `track_features`, and so public.

    @property
    def version(self) -> int:
        return stored_version(self.name)

    @cached_property
    def scalars(self) -> dict[str, type]:
        """The name and type of each scalar descriptor."""
        hints = get_type_hints(self.result)
        scalars: dict[str, type] = {}
        for field in fields(self.result):
            hint = hints[field.name]
            kind = hint if hint in _SCALARS else get_args(hint)[0]
            if kind in _SCALARS:
                scalars[field.name] = kind
            scalars.update(dict.fromkeys(field.metadata.get("names", ()), float))
        return scalars

    @cached_property
    def vectors(self) -> tuple[str, ...]:
        """The names of the array descriptors."""
        plain = (field.name for field in fields(self.result) if "names" not in field.metadata)
        return tuple(name for name in plain if name not in self.scalars)

    def flatten(self, result: Any) -> dict[str, Any]:
        """Return a result's scalars and vectors by name. A scalar that is not finite is None."""
        values = dict(self._values(result))
        for name, kind in self.scalars.items():
            value = values.get(name)
            is_absent = value is None or (kind is float and not math.isfinite(value))
            values[name] = None if is_absent else kind(value)
        return values

    def _values(self, result: Any) -> Iterator[tuple[str, Any]]:
        for field in fields(self.result):
            value = getattr(result, field.name)
            if "names" not in field.metadata:
                yield field.name, value
            elif value is not None:
                yield from zip(field.metadata["names"], value, strict=True)


FAMILIES = {
    family.name: family
    for family in (
        Family("timbre", Timbre, describe_timbre),
        Family("rhythm", Rhythm, describe_rhythm),
        Family("melody", Melody, describe_melody),
        Family("harmony", Harmony, describe_harmony),
        Family("playing", Playing, describe_playing),
        Family("singing", Singing, describe_singing),
        Family("fingerprint", Fingerprint, describe_fingerprint),
        Family("outline", Outline, describe_outline),
        Family("learned", Learned, describe_learned),
        Family("master", Master, describe_master, is_listed=False),
        Family("preview", Preview, describe_preview, is_listed=False),
    )
}
