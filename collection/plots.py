"""Pictures that commands write to files."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

from collection.errors import CollectionError
from collection.paths import readable
from collection.table import Table

_KINDS = (".png", ".svg", ".pdf")


@contextmanager
def _figure(path: str, size: tuple[float, float]) -> Iterator[Figure]:
    if os.path.splitext(path)[1].lower() not in _KINDS:
        raise CollectionError(f"A plot's name must end in one of {', '.join(_KINDS)}.")
    # A title with dollar signs is text, and one in a script that the font lacks is no error.
    with matplotlib.rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(size, dpi=130, layout="constrained")
        yield figure
        try:
            figure.savefig(path)
        except OSError as error:
            raise CollectionError(
                f"{readable(path)} cannot be written: {error.strerror}."
            ) from error


def plot_ratings(tracks: Table, path: str) -> None:
    with _figure(path, (6, 5)) as figure:
        axes = figure.subplots()
        for name, is_sung in (("played", False), ("sung", True)):
            own = [t for t in tracks if t["ability"] and (t["singing"] is not None) == is_sung]
            if own:
                axes.scatter([t["ability"] for t in own], [t["rating"] for t in own], label=name)
                axes.legend()
        axes.set(xlabel="Ability", ylabel="Listeners' rating", xlim=(0, 100))
