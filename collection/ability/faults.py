"""What can be wrong with a passage. Listings read this without loading NumPy."""

from enum import IntEnum


class Fault(IntEnum):
    TIMING = 0
    INTONATION = 1
    HESITATION = 2
