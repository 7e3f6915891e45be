"""The text model is downloaded once from its hub. A server on loopback then stands in for that."""

import shutil
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from collection import CollectionError
from collection.library.search import model_files
from collection.library.search.understanding import understand
from tests.conftest import require

pytestmark = pytest.mark.slow
PARTING = "sobbing by myself after we split up"


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    """A folder that is laid out as the hub is."""
    root = tmp_path_factory.mktemp("hub")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("HF_HUB_OFFLINE")
        try:
            model_files.download(root / model_files.NAME / "resolve" / model_files.REVISION, print)
        except CollectionError as error:
            require(False, f"{error} The text model")
    return root


@contextmanager
def serving(root, monkeypatch):
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=root)
    ) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{hub.server_port}")
        yield
        hub.shutdown()


@pytest.fixture
def models(tmp_path, monkeypatch):
    monkeypatch.delenv("HF_HUB_OFFLINE")
    monkeypatch.setenv("COLLECTION_MODELS", str(tmp_path / "models"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "models"


def test_it_is_fetched_once_with_progress_and_then_understands_sentences(
    published, models, monkeypatch
):
    steps = []
    with serving(published, monkeypatch):
        assert understand(PARTING, None).lacks_model
        assert not understand("sad piano", steps.append).lacks_model
        assert (steps, models.exists()) == ([], False)
        assert "sad" in understand(PARTING, steps.append).understood[-1].meaning
    assert (steps[0].done, steps[-1].done, steps[-1].total) == (0, 24, 24)

    def meaning(text):
        return next(iter(understand(text, pytest.fail).understood[-1].meaning))

    assert meaning("grooves from a studio in Kingston, Jamaica") == "reggae"
    assert meaning("lifting weights") == "energy"
    assert understand("piano, no weeping", None).wishes[-1].is_negated
    assert understand("git merge conflict", None).is_empty
    assert str(understand("zxqvk piano", None)) == 'Read as: piano. Not understood: "zxqvk".'


def test_a_file_that_arrives_wrong_is_not_kept(published, models, monkeypatch, tmp_path):
    root = shutil.copytree(published, tmp_path / "hub")
    [network] = root.rglob("*.onnx")
    network.write_bytes(network.read_bytes()[::-1])
    with serving(root, monkeypatch):
        reading = understand(PARTING, print)
    assert "did not arrive as it was published" in str(reading)
    assert list(models.rglob("*.onnx")) == []


def test_with_no_network_known_words_work_and_a_message_says_what_is_missing(
    cli, demo_db, models, monkeypatch
):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{closed.getsockname()[1]}")
        some = cli("find", "windswept piano", "--db", demo_db, "--format", "json")
        none = cli("find", "windswept", "--db", demo_db)
    assert len(some.json) == 20
    assert 'Read as: piano. Not understood: "windswept".' in some.err
    assert none.code == 1
    for message in (some.err, none.err):
        assert "all-MiniLM-L6-v2 could not be downloaded" in message


def test_a_damaged_model_is_named_with_the_remedy(models):
    for name, (size, _) in model_files.FILES.items():
        (path := model_files.model_folder() / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(bytes(size))
    assert f"is damaged. Delete {models}" in str(understand(PARTING, None))


def test_nothing_else_loads_it(own_demo_db):
    script = """import sys, collection
with collection.Library(sys.argv[1]) as library:
    library.index(), library.top(), library.make_playlist(1), library.find("slow piano")
print({"onnxruntime", "tokenizers"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", script, own_demo_db]).split() == [
        b"set()"
    ]


def test_its_runtime_keeps_no_telemetry(published, models, monkeypatch, tmp_path):
    with serving(published, monkeypatch):
        understand(PARTING, lambda _: None)
    (home := tmp_path / "home").mkdir()
    script = f"""from collection.library.search.understanding import understand
assert not understand({PARTING!r}, None).lacks_model"""
    # Nothing else is passed on, since the runtime holds back by itself where it finds a CI.
    environment = {"HOME": str(home), "COLLECTION_MODELS": str(models)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert not list(home.rglob("*"))
