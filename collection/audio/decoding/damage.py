"""What can be wrong with audio that still decodes."""

from enum import StrEnum


class Damage(StrEnum):
    """The gravest comes first. The values are stored, so they never change."""

    CUT_OFF = "cut_off"
    SKIPPED_DATA = "skipped_data"
    BAD_SAMPLES = "bad_samples"
    WRONG_LENGTH = "wrong_length"
