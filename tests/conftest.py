import contextlib
import importlib
import io
import json
import os
import shutil
import sys
from dataclasses import dataclass
from unittest import mock

import numpy as np  # noqa: F401  # Its threads can be limited only once it is loaded.
import pytest
from filelock import FileLock
from hypothesis import settings
from threadpoolctl import threadpool_limits

import collection
from collection.cli.main import main
from tests import postgres

SERVERS = {"new_postgres", "site", "own_site", "awkward_site"}

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")
threadpool_limits(1)  # The tests already run on every core, and more threads only slow them.


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Leave out slow tests and servers.")


@pytest.hookimpl(tryfirst=True)  # Before xdist reads the groups.
def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return

    def is_quick(item):
        has_server = "postgres" in item.name or SERVERS & set(item.fixturenames)
        return not has_server and not item.get_closest_marker("slow")

    config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
    items[:] = filter(is_quick, items)
    for item in items:
        if "demo_folder" in item.fixturenames:  # So that only one process makes the demo.
            item.add_marker(pytest.mark.xdist_group("demo"))


def require(is_there, what):
    if not is_there:
        give_up = pytest.fail if os.environ.get("COLLECTION_TESTS_SKIP_NOTHING") else pytest.skip
        give_up(f"{what} is not installed")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_library(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("COLLECTION_DB", raising=False)
        # Only the tests of the text model may fetch it, or find it there.
        patch.setenv("COLLECTION_MODELS", str(tmp_path_factory.mktemp("no-models")))
        patch.setenv("HF_HUB_OFFLINE", "1")
        patch.setattr(
            "platformdirs.user_data_dir", lambda *_, **__: str(tmp_path_factory.mktemp("d"))
        )
        yield


@pytest.fixture
def librosa(tmp_path_factory):
    """librosa, for one process at a time. Two that fill its cache together leave it crashing."""
    with FileLock(tmp_path_factory.getbasetemp().parent / "librosa.lock"):
        yield importlib.import_module("librosa")


@pytest.fixture(scope="session")
def new_postgres():
    require(postgres.find_binaries(), "PostgreSQL")
    with postgres.server() as new_database:
        yield new_database


def new_db(request, folder):
    if request.param == "sqlite":
        return str(folder / "library.db")
    return request.getfixturevalue("new_postgres")()


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, tmp_path):
    """The address of an empty database of each kind."""
    return new_db(request, tmp_path)


def made_once(tmp_path_factory, name, make):
    """Make something in a folder that all the processes of this run share, unless one has."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with FileLock(f"{folder}.lock"):
        if not (mark := folder.with_suffix(".made")).exists():
            folder.mkdir(exist_ok=True)
            make(folder)
            mark.touch()
    return folder


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    return made_once(tmp_path_factory, "demo", collection.make_demo)


@pytest.fixture
def bands_folder(demo_folder, tmp_path):
    """A copy of the demo's rock and waltz bands, for tests that must analyse their own library."""
    for band in (*demo_folder.glob("* Rock"), *demo_folder.glob("* Waltz")):
        shutil.copytree(band, tmp_path / "m" / band.name)
    return tmp_path / "m"


@pytest.fixture(scope="session")
def indexed_demos():
    return {}


@pytest.fixture(params=["sqlite", "postgres"])
def demo_db(request, demo_folder, indexed_demos, tmp_path_factory):
    """The demo library on each kind of database, for tests that only read it.

    It is indexed once, on SQLite. The tests of the pipeline index on PostgreSQL too.
    """

    def index(folder):
        with collection.Library(folder / "library.db") as library:
            library.index(demo_folder, workers=2)

    if request.param not in indexed_demos:
        indexed = made_once(tmp_path_factory, "indexed", index) / "library.db"
        address = new_db(request, tmp_path_factory.mktemp("db"))
        (shutil.copy if request.param == "sqlite" else postgres.fill_from)(indexed, address)
        indexed_demos[request.param] = address
    return indexed_demos[request.param]


def copy_of(db, folder, request):
    if "://" in db:
        return request.getfixturevalue("new_postgres")(template=db.rpartition("/")[2])
    return str(shutil.copy(db, folder / "copy.db"))


@pytest.fixture
def own_demo_db(demo_db, tmp_path, request):
    """A copy of the indexed demo library to change."""
    return copy_of(demo_db, tmp_path, request)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture(scope="session")
def cli():
    """Runs the command through its real entry point."""

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            mock.patch.object(sys, "argv", ["collection", *map(str, arguments)]),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as ended,
        ):
            main()
        return Outcome(ended.value.code or 0, out.getvalue(), err.getvalue())

    return run
