"""Reduces each hearing to its measures, and to the inputs that say what kind of voice it has."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from benchmarks.harness import in_parallel
from benchmarks.sets import Case
from collection.ability.playing.partials import Partials, partials
from collection.ability.singing.family import is_talk
from collection.ability.singing.kinds import solo_inputs, spoken_inputs
from collection.ability.singing.voice import Voice, measure_voice
from collection.features.arrays import FloatArray
from collection.features.learned.activations import Activations
from collection.features.learned.family import Learned, described
from collection.features.learned.heads import released_heads
from collection.features.learned.lead_voice import FRAMES_PER_STEP, LeadVoice
from collection.features.learned.vocals import vocal_inputs
from collection.features.voice.tracking import Track
from training.caching import cached
from training.singing.hearings import Bands, Hearing, bands_for_karaoke, hearings_of, unreleased
from training.voice.material import singer_labels


@dataclass(frozen=True, eq=False)
class Example:
    case: Case
    setting: str
    way: str
    learned: Learned  # By the tagging networks alone.
    is_wordy: bool
    kind_inputs: dict[str, FloatArray]  # Those for "solo" and "spoken" need a voice.
    accompanied: Voice | None  # The measures, if the voice is taken to be in a song.
    alone: Voice | None
    halves: tuple[Voice | None, ...]


def _halves(lead: LeadVoice, held: Partials) -> Iterator[Voice | None]:
    middle = len(lead.steps) // 2
    for start, end in ((0, middle), (middle, len(lead.steps))):
        frames = slice(FRAMES_PER_STEP * start, FRAMES_PER_STEP * end)
        track = Track(*(values[frames] for values in vars(lead.track).values()))
        yield measure_voice(LeadVoice(lead.steps[start:end], track), held)


def _example(case: Case, hearing: Hearing, tagged: Activations) -> Example:
    sound, lead, heads = hearing.sound, hearing.lead, released_heads()
    learned, held = described(tagged, heads, heads.voice_probability(tagged)), partials(sound)
    inputs = {"vocals": vocal_inputs(tagged, lead.track)}
    if voice := measure_voice(lead, held):
        inputs |= {"solo": solo_inputs(sound, lead), "spoken": spoken_inputs(voice, learned)}
    is_record = case.kind == "hit" and hearing.activations is not None
    voices = voice, measure_voice(lead, None), tuple(_halves(lead, held)) if is_record else ()
    return Example(
        case, hearing.setting, hearing.way, learned, is_talk(sound, learned), inputs, *voices
    )


def _examples(case: Case, bands: Bands, cache: Path) -> list[Example]:
    """A spoiled copy takes the tags of the first version that is, like it, alone or in a song."""
    examples, tags = [], {}
    for hearing in hearings_of(case, bands, cache):
        usual = tags.setdefault("alone" in hearing.setting, hearing.activations)
        examples.append(_example(case, hearing, hearing.activations or usual))
    return examples


def examples_of(case: Case, bands: Bands, cache: Path) -> list[Example]:
    path = cache / "singer measures" / case.path.parent.name / f"{case.path.stem}.pickle"
    return list(cached(path, _examples, case, bands, cache))


def all_examples(chosen: Namespace) -> tuple[list[Example], FloatArray]:
    """Return the examples, and for each 1 if it has a singer, 0 if not, and NaN if in doubt."""
    labels = singer_labels(chosen)
    cases, bands = [*unreleased(chosen), *labels], bands_for_karaoke(chosen, labels)
    examples = list(chain(*in_parallel(examples_of, cases, repeat(bands), repeat(chosen.cache))))
    return examples, np.array([labels.get(example.case) for example in examples], float)
