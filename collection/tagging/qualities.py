"""What a search in words can ask of a track, each as log odds in one byte."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from collection.features.arrays import FloatArray
from collection.features.learned.vocabulary import KINDS

QUALITIES = (*KINDS, "energy", "valence", "tempo")
STEP = 0.06  # Of the log odds.
MIDDLE_BPM, OCTAVE_LOG_ODDS = 112, 6
_WITHOUT_PULSE_BPM = 75  # Music with no pulse is heard as slow.


def packed_qualities(scores: FloatArray, tempi_bpm: Sequence[float | None]) -> NDArray[np.int8]:
    """Return a row of QUALITIES for each row of scores, which hold the tags, energy and valence."""
    chances = (scores / 100).clip(1e-4, 1 - 1e-4)
    bpms = np.array([bpm or _WITHOUT_PULSE_BPM for bpm in tempi_bpm])
    speeds = OCTAVE_LOG_ODDS * np.log2(bpms / MIDDLE_BPM)
    log_odds = np.column_stack([np.log(chances / (1 - chances)), speeds])
    return np.asarray(np.rint(log_odds / STEP).clip(-127, 127), np.int8)
