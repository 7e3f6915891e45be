"""The plugin, in real beets."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from mutagen.flac import FLAC

from collection import Library


@pytest.mark.slow
@pytest.mark.parametrize("demo_db", ["sqlite"], indirect=True)
def test_beets_queries_the_results_and_alone_writes_them(demo_db, demo_folder, tmp_path):
    music = Path(shutil.copytree(demo_folder, tmp_path / "music"))
    (tmp_path / "config.yaml").write_text(
        f"directory: {music}\nlibrary: {tmp_path}/beets.db\nplugins: collection\n"
        "import: {copy: no, write: no, autotag: no, singletons: yes}\n"
        f"collection: {{db: {demo_db}, tags: yes, path_map: {{{demo_folder}: {music}}}}}\n"
    )

    def beet(*words, code=0):
        settings = os.environ | {"BEETSDIR": str(tmp_path)}
        command = [sys.executable, "-m", "beets", *map(str, words)]
        ran = subprocess.run(command, env=settings, capture_output=True, text=True)
        assert ran.returncode == code, ran.stderr
        return (ran.stderr if code else ran.stdout).splitlines()

    with Library(demo_db) as library:
        tracks = {t["title"]: t for t in library.query("SELECT * FROM tracks")}
        cluster = library.track("Rock No. 1").clusters[-1]["name"]
    (own := FLAC(next(music.rglob("*Rock No. 2.flac")))).update(bpm="77")
    own.save()
    beet("import", *music.glob("*Rock"), *music.glob("*Voice"))
    files = {path: path.read_bytes() for path in music.rglob("*.flac")}

    assert beet("collection") == ["Updated 13 of 13 items."]
    for path in files:  # Beets reads a file again only if it seems changed.
        os.utime(path, (2e9, 2e9))
    beet("update", "--nomove")
    rock = {title: t for title, t in tracks.items() if title.startswith("Rock")}
    # As text, 9 would be above them all.
    least = sorted(round(t["ability"], 1) for t in rock.values())[3]
    found = beet(
        "ls", "-f", "$title", "Rock", f"collection_ability:{least}..", "collection_energy:9.."
    )
    assert set(found) == {title for title, t in rock.items() if round(t["ability"], 1) >= least}
    first, form = rock["Rock No. 1"], "$collection_style|$collection_cluster|$bpm"
    assert beet("ls", "-f", form, "title:Rock No. 1") == [f"{first['style']}|{cluster}|0"]
    assert beet("ls", "collection_taste:0..") == []

    assert beet("collection", "--fill", "Rock") == ["Updated 7 of 7 items."]
    assert beet("collection", "--fill", "Rock") == ["Updated 0 of 7 items."]
    assert {path: path.read_bytes() for path in files} == files
    beet("write", "--force", "Rock")
    written = FLAC(next(music.rglob("*Rock No. 1.flac")))
    assert (written["bpm"], FLAC(own.filename)["bpm"]) == ([f"{first['tempo_bpm']:.0f}"], ["77"])
    assert written["initialkey"][0].endswith("m") == first["musical_key"].endswith("minor")
    assert written["collection_ability"] == [f"{first['ability']:.1f}"]
    assert "collection_taste" not in written
    assert "no library" in beet("collection", "--db", tmp_path / "none.db", code=1)[-1]
