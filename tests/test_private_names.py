"""The undocumented names of other packages that the product uses. pyproject.toml bounds both."""

import pytest
from mutagen.mp4._atom import Atoms
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggspeex import OggSpeex
from mutagen.oggvorbis import OggVorbis

from tests.music import encode, save, song

pytestmark = pytest.mark.slow


def test_mutagen_parses_atoms_and_ogg_comments_without_the_rest_of_a_file(tmp_path):
    with encode(tmp_path / "a.m4a", song(seconds=1), "aac", 64_000).open("rb") as file:
        assert b"moov.trak" in Atoms(file)
    with save(tmp_path / "a.ogg", song(seconds=1), title="One").open("rb") as file:
        assert OggVorbis._Tags(file, OggVorbis._Info(file))["title"] == ["One"]
    assert all(callable(k._Tags) and callable(k._Info) for k in (OggFLAC, OggOpus, OggSpeex))


def test_a_dask_task_can_read_its_state_and_its_workers_limits():
    from distributed import Client, get_worker

    def look():
        worker = get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        return task.state, worker.state.nthreads, worker.memory_manager.memory_limit

    options = {"n_workers": 1, "threads_per_worker": 1, "memory_limit": 2**33}
    with Client(host="127.0.0.1", dashboard_address="127.0.0.1:0", **options) as client:
        state, threads, limit = client.submit(look).result()
    assert (state, threads) == ("executing", 1)
    assert 0 < limit <= 2**33
