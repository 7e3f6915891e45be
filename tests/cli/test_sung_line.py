from types import SimpleNamespace

import pytest

from collection.ability.singing.intonation import MAJOR_CENTS
from collection.cli.sung_line import sung_line


def row_names(scale, key):
    notes = [(second, second + 1, cents, 0) for second, cents in enumerate(scale)]
    track = SimpleNamespace(
        sung_notes=SimpleNamespace(rows=notes), sung_scale=scale, summary={"musical_key": key}
    )
    return [row[:4].strip() for row in sung_line(track)[:0:-1]]


@pytest.mark.parametrize("tuning_cents", [0, 45, 50, 55])
def test_each_row_of_the_scale_has_a_letter_of_its_own(tuning_cents):
    names = row_names((MAJOR_CENTS + 100 + tuning_cents).tolist(), None)
    assert sorted(name[0] for name in names) == list("ABCDEFG")


def test_the_rows_are_spelt_in_the_key():
    assert row_names(MAJOR_CENTS.tolist(), "F# minor") == [
        "A4",
        "B4",
        "C#5",
        "D5",
        "E5",
        "F#5",
        "G#5",
    ]
