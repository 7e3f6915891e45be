import numpy as np
import pytest

from collection import Library
from tests.music import drums, encode, save, song

pytestmark = pytest.mark.slow


def test_new_tracks_join_and_copies_take_one_place(own_demo_db, demo_folder, tmp_path):
    import soundfile

    original = next(demo_folder.glob("Pianist 3/*"))
    encode(tmp_path / "new/copy.mp3", soundfile.read(original)[0], "libmp3lame", 128_000)
    save(tmp_path / "new/rock.flac", song(50, 24, bpm=122, tonic=52), genre="Rock")
    save(tmp_path / "new/clicks.flac", drums(100, 15, ("hat",)))
    with Library(own_demo_db) as library:
        library.build_tree("rock", where="genre = 'Rock'")
        before, work = library.clusters(), library.work(1)
        stages = []
        library.index(tmp_path / "new", workers=1, on_progress=lambda p: stages.append(p.stage))
        copy, rock, clicks = (library.track(f"new {name}") for name in ("copy", "rock.", "clicks"))
        assert copy.summary["duplicate_of"] == library.track(original).summary["track_id"]
        assert not copy.clusters
        assert not clicks.clusters
        assert len(library.top()) == 40
        assert set(library.clusters().column("name")) == set(before.column("name"))
        assert {row["tree"] for row in rock.clusters} == {"default", "rock"}
        assert rock.clusters[0]["name"].startswith("Rock")
        assert "Aligning works" not in stages
        assert library.work(1) == work


def test_a_damaged_copy_loses_whatever_the_words_and_through_a_retag(tmp_path):
    samples = song(3, seconds=20)
    encode(tmp_path / "m/whole.mp3", samples, "libmp3lame", 96_000)
    spoiled = encode(tmp_path / "m/spoiled.mp3", samples, "libmp3lame", 160_000)
    spoiled.write_bytes(spoiled.read_bytes() + np.random.default_rng(0).bytes(20_000))
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        with library._database.writing() as connection:
            connection.exec_driver_sql("UPDATE files SET damage_note = 'kaputt' WHERE damage > ''")
        spoiled.touch()
        assert library.index(workers=1).changed == 1
        best, lesser = library.copies()
        assert (lesser["path"], lesser["reason"]) == (str(spoiled), "damaged")
        assert library.track(lesser["track_id"]).summary["warning"] == "kaputt"
        assert library.track(best["track_id"]).summary["warning"] is None


def test_a_mended_header_ends_the_warning(tmp_path):
    path = save(tmp_path / "m/a.wav", song(3, seconds=12))
    cut = bytearray(path.read_bytes()[:400_044])
    path.write_bytes(cut)
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        assert "cut off" in library.track(1).summary["warning"]
        data = cut.index(b"data") + 4
        cut[4:8] = (len(cut) - 8).to_bytes(4, "little")
        cut[data : data + 4] = (len(cut) - data - 4).to_bytes(4, "little")
        path.write_bytes(cut)
        library.index(workers=1)
        assert library.track(1).summary["warning"] is None
