"""Hears a recording once, for every fit that needs it."""

from dataclasses import replace
from pathlib import Path

from benchmarks.harness import sound_of
from collection.features.frontend.sound import Sound
from collection.features.learned.activations import Activations, activations
from training.caching import cached


def _heard(path: Path) -> tuple[Sound, Activations | None]:
    sound = sound_of(path)
    return replace(sound, derived={}), activations(sound)


def heard(path: Path, cache: Path) -> tuple[Sound, Activations | None]:
    return cached(cache / "heard" / path.parent.name / f"{path.stem}.pickle", _heard, path)


def activations_of(path: Path, cache: Path) -> Activations | None:
    return heard(path, cache)[1]


def sound_with_activations(path: Path, cache: Path) -> Sound:
    """Return a recording's Sound, for which the networks need not run again."""
    sound, tagged = heard(path, cache)
    return replace(sound, derived={activations.__wrapped__: tagged})
