"""Describes each labelled recording as the index would, and a short excerpt of some.

The dance music comes in excerpts of about 15 s. With no other short ones, length would be learned.
"""

import zlib
from argparse import Namespace
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import in_parallel, sound_of
from benchmarks.sets import Case
from collection.features.frontend.framing import RATE_HZ
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.sound import Sound
from collection.grouping import embedding, names
from collection.pipeline.extract.describing import describe
from collection.tagging.inputs import INPUTS
from training.caching import cached
from training.hearing import sound_with_activations
from training.tagging.styles import soundtracks, styled_cases

EXCERPT_S = (12, 18)
FAMILIES = ("timbre", "rhythm", "melody", "harmony", "playing", "singing", "learned")
_KEPT = (*INPUTS, *embedding.INPUTS, *names.FACTS)  # The benchmarks also cluster these tracks.


@dataclass(frozen=True, eq=False)
class Example:
    case: Case
    track: dict[str, Any]
    is_excerpt: bool


def descriptors_of(sound: Sound) -> dict[str, Any]:
    values = {k: v for family in describe(sound, FAMILIES).values() for k, v in family.items()}
    return {name: values.get(name) for name in _KEPT}


def _described(case: Case, cache: Path) -> list[dict[str, Any]]:
    sounds = [sound_with_activations(case.path, cache)]
    chance = np.random.default_rng(zlib.crc32(case.path.name.encode()))
    if case.kind != "dance" and chance.random() < 0.4:
        samples = sounds[0].excerpts.samples(kept_steps(sounds[0]))
        length = int(chance.uniform(*EXCERPT_S) * RATE_HZ)
        start = chance.integers(max(1, len(samples) - length))
        sounds.append(sound_of(samples[start : start + length]))
    return [descriptors_of(sound) for sound in sounds]


def _examples(case: Case, cache: Path) -> list[Example]:
    path = cache / "tagging" / case.set_name / f"{case.path.stem}.pickle"
    tracks = enumerate(cached(path, _described, case, cache))
    return [Example(case, t, place > 0) for place, t in tracks if t["style_embedding"] is not None]


def all_examples(chosen: Namespace) -> list[Example]:
    cases = [*styled_cases(chosen), *soundtracks(chosen.library)]
    return list(chain(*in_parallel(_examples, cases, repeat(chosen.cache))))
