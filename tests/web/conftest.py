import re
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

from collection import Library
from tests.conftest import copy_of
from tests.features.master.test_traces import through
from tests.music import encode, save, song
from tests.processes import start

MARKUP = "<img src=x onerror=alert(1)><b>Bold</b> %{x} &amp;"


@contextmanager
def serving(db, *options):
    server = start("collection", "serve", "--db", db, "--port", 0, *options)
    try:
        yield re.search(r"http://[\d.:]+", server.stderr.readline())[0]
    finally:
        server.kill()
        server.communicate()


@pytest.fixture(scope="session")
def shared_sites():
    with ExitStack() as servers:
        yield servers, {}


@pytest.fixture
def site(demo_db, shared_sites, tmp_path_factory, request):
    """The demo's pages, for tests that change nothing. Starting a server takes seconds."""
    servers, addresses = shared_sites
    if demo_db not in addresses:  # PostgreSQL cannot copy a database while it is being served.
        copy = copy_of(demo_db, tmp_path_factory.mktemp("site"), request)
        addresses[demo_db] = servers.enter_context(serving(copy))
    return addresses[demo_db]


@pytest.fixture
def own_site(own_demo_db):
    with serving(own_demo_db) as address:
        yield address


@pytest.fixture(scope="session")
def awkward_site(tmp_path_factory):
    """Tags made of markup on two takes of a piece, a cue sheet, and a format browsers lack."""
    folder = tmp_path_factory.mktemp("awkward")
    for take in range(2):
        samples = song(7, 30, bpm=96 + 8 * take, groove="none")
        save(folder / f"take {take}.flac", samples, title=MARKUP, artist=MARKUP, genre=MARKUP)
    encode(folder / "old.wma", song(1, 12), "wmav2", 128_000)
    save(folder / "old.flac", song(1, 12))
    encode(folder / "other.wma", song(9, 12), "wmav2", 128_000)
    transcoded = through(tmp_path_factory.mktemp("lossy") / "a.mp3", "libmp3lame")
    save(folder / "transcoded.flac", np.pad(transcoded, ((0, 0), (0, 11 * 44_100))), 44_100)
    save(folder / "disc.flac", np.append(song(2, 11), song(3, 13)))
    tracks = "TRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nTITLE Second\nINDEX 01 00:11:00"
    (folder / "disc.cue").write_text(f'FILE "disc.flac" WAVE\n{tracks}')
    with Library(folder / "a.db") as library:
        library.index(folder, workers=2)
        library.label(1, MARKUP)
    with serving(folder / "a.db") as address:
        yield address
