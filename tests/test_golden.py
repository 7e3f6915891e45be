import json
from dataclasses import replace

import pytest

from collection.families import FAMILIES
from collection.features.learned.activations import activations
from collection.versions import USING_THE_NETWORKS
from tests import golden
from tests.music import song, sound_of


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_gives_the_values_of_its_version(family):
    """If this fails on purpose, raise the family's version and run `python -m tests.golden`."""
    expected = json.loads(golden.FILE.read_text())[f"{family} {FAMILIES[family].version}"]
    values = golden.values(family)
    assert values.keys() == expected.keys()
    for name, value in expected.items():
        slack = 0.02 if isinstance(value, list) else 1e-3
        is_exact = not isinstance(value, list | float)
        assert values[name] == (value if is_exact else pytest.approx(value, 3e-3, slack)), name


@pytest.mark.parametrize("family", FAMILIES)
def test_the_families_that_run_the_networks_are_those_that_follow_their_version(family):
    sounds = [replace(sound, derived={}) for sound in golden.sounds().values()]
    if family == "preview":  # A track of 30 s needs no choosing.
        sounds = [sound_of(song(seconds=34))]
    for sound in sounds:
        FAMILIES[family].describe(sound)
    has_run = any(activations.__wrapped__ in sound.derived for sound in sounds)
    assert has_run == (family in (*USING_THE_NETWORKS, "learned"))
