"""The ways in which two recordings can be related."""

from enum import StrEnum


class Relation(StrEnum):
    COPY = "copy"
    FIRST_IS_VERSION = "first is version"  # An instrumental, an edit or an excerpt of the second.
    SECOND_IS_VERSION = "second is version"
    SAME_BACKING = "same backing"  # Each has something that the other lacks, such as its singer.
    UNRELATED = "unrelated"
