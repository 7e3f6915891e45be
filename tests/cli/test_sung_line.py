from types import SimpleNamespace

import pytest

from collection.ability.singing.intonation import MAJOR_CENTS
from collection.cli.sung_line import sung_line


@pytest.mark.parametrize("tuning_cents", [0, 45, 50, 55])
def test_each_row_of_the_scale_has_a_name_of_its_own(tuning_cents):
    scale = (MAJOR_CENTS + 100 + tuning_cents).tolist()
    notes = [(second, second + 1, cents, 0) for second, cents in enumerate(scale)]
    track = SimpleNamespace(sung_notes=SimpleNamespace(rows=notes), sung_scale=scale)
    rows = sung_line(track)[1:]
    assert len({row[:4] for row in rows}) == len(scale)
