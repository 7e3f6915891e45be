"""The benchmarks are too slow to run here, so this checks what several of them stand on."""

import pytest

from benchmarks.harness import measured
from benchmarks.simulated import fill
from collection import Library
from tests.music import save, song

pytestmark = pytest.mark.slow


def test_a_simulated_library_is_ranked_without_analysing_a_file(tmp_path):
    paths = [save(tmp_path / f"{seed}.flac", song(seed=seed, seconds=30)) for seed in range(2)]
    with Library(tmp_path / "a.db") as library:
        fill(library._database, tmp_path / "empty", [measured(path) for path in paths], 24)
        library.index(workers=1)
        assert len(library.failures()) == 0  # The files are empty, so any analysis would fail.
        assert len(library.top(limit=24)) == 24
