"""Which findings of the audit to list, and for which tracks."""

from dataclasses import dataclass

from collection.errors import CollectionError
from collection.library.arguments import known_tags
from collection.table import Page

IN_ANY_LIBRARY = ("damaged", "lossy_source", "out_of_phase", "upsampled", "padded_bits")
FOR_DELIVERY = (
    *("low_format", "isrc_conflict", "missing_tags", "silence", "sudden_end", "clipping"),
    *("true_peak", "dual_mono"),
)
FINDINGS = (*IN_ANY_LIBRARY, *FOR_DELIVERY)


def known_finding(name: str) -> str:
    if (finding := name.strip().lower().replace("-", "_").replace(" ", "_")) not in FINDINGS:
        raise CollectionError(f'There is no check "{name}". They are {", ".join(FINDINGS)}.')
    return finding


@dataclass(frozen=True)
class AuditRequest:
    checks: tuple[str, ...] = ()  # These are listed whether or not it is for a delivery.
    delivery: bool = False
    cluster: int | None = None
    where: str | None = None
    tags: tuple[str, ...] = ()
    track: int | None = None
    album: int | None = None
    page: Page = Page()

    def __post_init__(self) -> None:
        names = [self.checks] if isinstance(self.checks, str) else self.checks
        vars(self).update(checks=tuple(map(known_finding, names)), tags=known_tags(self.tags))
