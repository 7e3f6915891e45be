import pytest

import hatch_build


def test_another_file_is_not_taken_for_the_weights(tmp_path, monkeypatch):
    (tmp_path / "other.whl").write_bytes(b"something else")
    monkeypatch.setenv(hatch_build.LOCAL_COPY, str(tmp_path / "other.whl"))
    with pytest.raises(RuntimeError, match="SHA-256 differs"):
        hatch_build.provide_weights(tmp_path / "weights")
    assert not (tmp_path / "weights").exists()


def test_a_build_with_no_network_says_how_to_give_a_local_copy(tmp_path, monkeypatch):
    monkeypatch.delenv(hatch_build.LOCAL_COPY, raising=False)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    with pytest.raises(
        RuntimeError, match=f"could not be downloaded.*set {hatch_build.LOCAL_COPY}"
    ):
        hatch_build.provide_weights(tmp_path / "weights")
