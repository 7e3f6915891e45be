"""The fits are too slow to run here, so this checks that their examples can be made again."""

from ctypes.util import find_library
from pathlib import Path

import numpy as np

from tests.conftest import require


def test_a_take_sounds_the_same_whatever_was_played_before_it():
    require(find_library("fluidsynth"), "FluidSynth")
    from training.ability.takes import SMALL_FONT, played, take_of

    require(Path(SMALL_FONT).exists(), "The TimGM6mb sound font")

    def scale(lowest, room=0.3):
        notes = [(0.31 * step, 0.31 * step + 0.5, lowest + step, 80, 0) for step in range(8)]
        return played(take_of(notes, []), {0: 0}, room=room, font=SMALL_FONT)

    first = scale(60)
    scale(48, room=0.8)
    assert np.abs(first).max() > 0.005
    np.testing.assert_array_equal(scale(60), first)
