"""Hears every version of every source, and reduces each to its measures and the networks' cues.

Making the versions takes most of the time, so their spectra are kept in the cache.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import sound_of
from collection.ability.playing.family import command_measures, plain_measures
from collection.ability.playing.faults.cues import Cues, cues_of
from collection.ability.singing.family import describe_singing
from collection.families import FAMILIES
from collection.features.arrays import FloatArray
from collection.features.frontend.excerpts import Excerpts
from collection.features.frontend.pauses import STEP_S, music_steps, splices_s, without_pauses
from collection.features.frontend.sound import Sound
from training.ability.sources import Source
from training.ability.versions import Version, versions_of
from training.caching import cached

SHORTEST_S = 8.0  # Tracks this short get no score, but the networks can learn from them.


@dataclass(frozen=True, eq=False)
class Example:
    source: Source
    role: str
    passage: str
    amounts: Mapping[str, float]
    ways: tuple[str, ...]
    # These two are in the time of the sound without its pauses.
    stalls_s: FloatArray
    cuts_s: FloatArray
    descriptors: Mapping[str, Any]


def _heard(source: Source, version: Version) -> tuple[Example, Sound]:
    whole = sound_of(version.samples)
    sound = without_pauses(whole)
    descriptors = FAMILIES["playing"].flatten(plain_measures(whole))
    descriptors["sounding_s"] = whole.sounding_s
    if version.role == "plain" and source.set_name in ("hits", "moods", "bands", "soloists"):
        voice = describe_singing(whole)
        descriptors |= {"is_speech": voice.is_speech, "is_solo_voice": voice.is_solo_voice}
    stalls_s = np.searchsorted(music_steps(whole) * STEP_S, version.stalls_s) * STEP_S
    labels = (source, version.role, version.passage, version.amounts, version.ways)
    example = Example(*labels, stalls_s, splices_s(whole), descriptors)
    return example, replace(sound, excerpts=Excerpts(), long_spectrum=np.zeros(0), derived={})


def _measured(source: Source, cache: Path) -> list[tuple[Example, Cues]]:
    path = cache / "ability" / source.set_name / f"{source.name}.pickle"
    examples = []
    for example, sound in cached(path, lambda: [_heard(source, v) for v in versions_of(source)]):
        known = example.descriptors
        if known["is_solo_line"] is None or known["music_s"] < SHORTEST_S:
            continue
        cues = cues_of(sound, example.cuts_s, has_held_notes=known["pitch_error_cents"] is not None)
        halves = {k: v.astype("f2") for k, v in vars(cues).items() if np.ndim(v) == 2}
        descriptors = known | command_measures(sound)[0]
        examples.append((replace(example, descriptors=descriptors), replace(cues, **halves)))
    return examples


def examples_of(source: Source, cache: Path) -> list[tuple[Example, Cues]]:
    """Return each version of a source that is music, with its cues in half precision."""
    path = cache / "ability measures" / source.set_name / f"{source.name}.pickle"
    return list(cached(path, _measured, source, cache))
