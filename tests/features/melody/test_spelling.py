import pytest

from collection.ability.singing.intonation import MAJOR_CENTS
from collection.features.melody.camelot import NOTES
from collection.features.melody.key import KEYS
from collection.features.melody.spelling import names_in_key, names_in_scale, with_octave


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("F# minor", "A A# B B# C# D D# E E# F# G G#"),
        ("F minor", "A Bb B C Db D Eb E F Gb G Ab"),
        (None, "A Bb B C C# D Eb E F F# G Ab"),
    ],
)
def test_the_twelve_notes_follow_the_key(key, names):
    assert names_in_key(key) == names.split()


@pytest.mark.parametrize("key", KEYS)
def test_every_key_has_its_tonic_and_each_letter_once(key):
    tonic, mode = key.split()
    relative = NOTES.index(tonic) + 3 + 3 * (mode == "minor")
    scale = sorted((MAJOR_CENTS + 100 * relative) % 1200)
    names = names_in_scale(scale, key)
    assert tonic in names
    assert sorted(name[0] for name in names) == list("ABCDEFG")
    assert names == [names_in_key(key)[cents // 100] for cents in scale]


def test_a_scale_that_is_not_the_keys_has_its_own_signature():
    assert names_in_scale(MAJOR_CENTS + 600, "E major") == ["Eb", "F", "G", "Ab", "Bb", "C", "D"]


def test_the_octave_follows_the_letter():
    assert [with_octave(name, -900) for name in ("C", "B#")] == ["C4", "B#3"]
    assert with_octave("Cb", -1000) == "Cb4"
