"""Index a music library into SQL: how it sounds, how well it is played, what belongs together.

The names in `__all__` are the whole public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from collection.errors import CollectionError
from collection.results import (
    Analysis,
    Audit,
    Comparison,
    Evaluation,
    History,
    HistoryImport,
    ImportSummary,
    IndexSummary,
    Matches,
    Progress,
    PushSummary,
    Status,
    Track,
)
from collection.table import Table

if TYPE_CHECKING:
    from collection.library.facade import Library
    from collection.library.overview.backup import backup
    from collection.library.tracks.files import analyse, make_demo
    from collection.library.works.files import compare

__version__ = "1.2.0"
__all__ = [
    "Analysis",
    "Audit",
    "CollectionError",
    "Comparison",
    "Evaluation",
    "History",
    "HistoryImport",
    "ImportSummary",
    "IndexSummary",
    "Library",
    "Matches",
    "Progress",
    "PushSummary",
    "Status",
    "Table",
    "Track",
    "analyse",
    "backup",
    "compare",
    "make_demo",
]

# Loaded on first use, so that `collection --help` does not wait for SQLAlchemy or numba.
_LAZY = {"Library": "facade", "backup": "overview.backup", "compare": "works.files"}
_LAZY |= dict.fromkeys(("analyse", "make_demo"), "tracks.files")


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'collection' has no attribute {name!r}")
    return getattr(import_module(f"collection.library.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
