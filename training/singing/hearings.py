"""Hears every version of every singer, and the music and talk that are not singing.

Following the voices takes most of the time, so what was heard is kept in the cache.
"""

import zlib
from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks import mixes, sets
from benchmarks.harness import sound_of
from benchmarks.sets import Case
from collection.features.frontend.excerpts import Excerpts
from collection.features.frontend.pauses import kept_steps
from collection.features.frontend.sound import Sound
from collection.features.learned.activations import Activations, activations
from collection.features.learned.lead_voice import LeadVoice, followed, lead_voice
from training.caching import cached
from training.hearing import heard
from training.instrumentals import PLAYERS
from training.singing.versions import Version, of_karaoke, of_record

SPOILED_SHARE = 0.35  # Of the famous records.
Bands = tuple[list[Path], list[Path]]  # Released instrumentals, and solo guitars.


@dataclass(frozen=True, eq=False)
class Hearing:
    setting: str
    way: str
    sound: Sound
    activations: Activations | None  # A spoiled copy has none, and takes its source's.
    lead: LeadVoice | None = None


def _heard(versions: Iterable[Version]) -> list[Hearing]:
    hearings = []
    for version in versions:
        sound = sound_of(version.samples)
        is_spoiled = version.way or version.setting.startswith("resynthesised")
        tags = None if is_spoiled else activations(sound)
        hearings.append(Hearing(version.setting, version.way, replace(sound, derived={}), tags))
    return hearings


def karaoke(case: Case, bands: Bands, cache: Path) -> list[Hearing]:
    path = cache / "karaoke" / f"{case.path.stem}.pickle"
    return list(cached(path, lambda: _heard(of_karaoke(case, *bands))))


def _followed(hearing: Hearing) -> Hearing:
    """Follow the voice, and let go of the samples."""
    sound = replace(hearing.sound, derived={activations.__wrapped__: hearing.activations})
    lead = followed(sound, kept_steps(sound)) if "alone" in hearing.setting else lead_voice(sound)
    return replace(
        hearing, sound=replace(sound, excerpts=Excerpts(), side=None, derived={}), lead=lead
    )


def _hearings(case: Case, bands: Bands, cache: Path) -> list[Hearing]:
    if case.path.parent.name == "clips":
        return [_followed(hearing) for hearing in karaoke(case, bands, cache)]
    sound, tags = heard(case.path, cache)
    plain = _followed(Hearing("alone" if "voice" in case.kind else "record", "", sound, tags))
    is_chosen = zlib.crc32(case.path.name.encode()) % 100 < 100 * SPOILED_SHARE
    if case.kind != "hit" or case.group in PLAYERS or not is_chosen:
        return [plain]
    return [plain, *map(_followed, _heard(of_record(case, sound, plain.lead.track)))]


def hearings_of(case: Case, bands: Bands, cache: Path) -> list[Hearing]:
    path = cache / "singers" / case.path.parent.name / f"{case.path.stem}.pickle"
    return list(cached(path, _hearings, case, bands, cache))


def bands_for_karaoke(chosen: Namespace, labels: Mapping[Case, bool | None]) -> Bands:
    unsung = [case for case, label in labels.items() if label is False and case.kind != "dance"]
    guitars = [case for case in sets.soloists(chosen.data) if case.kind == "guitar"]
    return [case.path for case in unsung], [case.path for case in guitars]


def unreleased(chosen: Namespace) -> list[Case]:
    """List the amateurs, and all that might be taken for a singer."""
    data = chosen.data
    return [
        *(*sets.singers(data, "clips"), *sets.singers(data, "song")),
        *(*sets.backings(data), *sets.soloists(data)[::2]),
        *(case for case in sets.speech(data) if case.kind == "speech"),
        *(case for case in mixes.talk(chosen) if case.kind != "podcast"),
        *(*mixes.synthesised_singers(chosen), *mixes.synthesised_bands(chosen)),
        *mixes.rendered_soloists(chosen),
    ]
