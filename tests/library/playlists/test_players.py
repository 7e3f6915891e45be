"""The playlists in real players, started on loopback."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

import httpx
import pytest
from pyrekordbox.rbxml import RekordboxXml

from collection import CollectionError, Library
from collection.exchange import subsonic
from collection.exchange.subsonic import Subsonic
from collection.exchange.subsonic_songs import all_songs
from tests.conftest import require
from tests.music import drums, save, song
from tests.postgres import free_port
from tests.processes import wait_until
from tests.web.conftest import serving

pytestmark = pytest.mark.slow

AWKWARD = 'It\'s "Кино" & <東京>'
PASSWORD = "s3cret-wörd"


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    folder = tmp_path_factory.mktemp("music")
    for i, name in enumerate((AWKWARD, "#1 hit", "plain")):
        save(
            folder / f"Album {i}/{name}.flac",
            song(i, 14 + 4 * i),
            title=f"{name}\nII",
            artist=f"A{i}",
        )
    beat = drums(124, 30, ("kick", "hat", "snare", "hat"), per_beat=2)
    save(
        folder / "line\nbreak.flac",
        0.6 * beat + 0.1 * song(5, 30, bpm=124, groove="none")[: len(beat)],
    )
    return folder


@pytest.fixture(scope="module")
def indexed(music, tmp_path_factory):
    with Library(db := tmp_path_factory.mktemp("db") / "a.db") as library:
        library.index(music, workers=2)
        library.make_playlist(save=f"{AWKWARD}\nmix", seed=1)
    return db


@contextmanager
def running(command, port, **options):
    def is_up():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            wait_until(is_up, 60)
            yield
        finally:
            process.kill()


def test_mpd_lists_and_loads_an_export(music, indexed, tmp_path, cli):
    require(shutil.which("mpd"), "MPD")
    port = free_port()
    assert cli("export", tmp_path / "lists", "--relative-to", music, "--db", indexed).code == 0
    (tmp_path / "mpd.conf").write_text(
        f'music_directory "{music}"\nplaylist_directory "{tmp_path}/lists"\n'
        f'db_file "{tmp_path}/db"\n'
        f'bind_to_address "127.0.0.1"\nport "{port}"\nzeroconf_enabled "no"\n'
        'audio_output {\ntype "null"\nname "none"\n}\n'
    )

    def ask(command):
        with socket.create_connection(("127.0.0.1", port)) as connection:
            connection.sendall(f"{command}\n".encode())
            lines = connection.makefile(encoding="utf-8")
            return "".join(
                iter(
                    lambda: line if (line := next(lines))[:3] not in ("OK\n", "ACK") else None, None
                )
            )

    with running(["mpd", "--no-daemon", tmp_path / "mpd.conf"], port):
        wait_until(
            lambda: "songs: 3" in ask("stats")
        )  # MPD has no word for a name with a line break.
        listed = ask("listplaylists")
        assert "playlist: top-tracks\n" in listed
        assert "playlist: It's 'Кино' & (東京) mix\n" in listed
        ask("load top-tracks")
        queue = ask("playlistinfo")
    assert (queue.count("\nArtist: "), f"file: Album 0/{AWKWARD}.flac" in queue) == (3, True)


def test_rekordbox_gets_the_tree_tempo_key_and_grid(music, indexed, tmp_path, cli):
    assert cli("export", tmp_path, "--format", "rekordbox", "--db", indexed).code == 0
    xml = RekordboxXml(tmp_path / "rekordbox.xml")
    tracks = {Path(unquote(t._element.get("Location"))).name: t for t in xml.get_tracks()}
    assert set(tracks) == {path.name for path in music.rglob("*.flac")}
    assert tracks[f"{AWKWARD}.flac"].Name == f"{AWKWARD} II"
    key = cli("show", "plain", "--db", indexed, "--format", "json").json["musical_key"]
    assert tracks["plain.flac"].Tonality == key.split()[0] + "m" * ("minor" in key)
    [grid] = tracks["line\nbreak.flac"].tempos
    assert (grid.Bpm, grid.Inizio) == (pytest.approx(124, abs=0.05), pytest.approx(0.1, abs=0.02))
    [saved] = xml.get_playlist("Saved").get_playlists()
    assert (saved.name, len(saved.get_tracks())) == (f"{AWKWARD} mix", 4)
    assert (
        sum(len(playlist.get_tracks()) for playlist in xml.get_playlist("Clusters").get_playlists())
        == 4
    )


@pytest.fixture
def server(music, tmp_path):
    """Supysonic, with a copy of the music that lacks one track and has another under a new name."""
    theirs, port = Path(shutil.copytree(music, tmp_path / "theirs")), free_port()
    shutil.rmtree(theirs / "Album 1")
    (theirs / "Album 2/plain.flac").rename(theirs / "moved.flac")
    (tmp_path / "supysonic.conf").write_text(
        f"[base]\ndatabase_uri = sqlite:///{tmp_path}/s.db\n"
        f"[webapp]\ncache_dir = {tmp_path}/cache\n"
        f"[daemon]\nsocket = {tmp_path}/socket\n"
    )
    tools, options = (
        Path(sys.executable).parent,
        {"cwd": tmp_path, "env": os.environ | {"HOME": str(tmp_path)}},
    )
    for words in (
        ["user", "add", "me", "-p", PASSWORD],
        ["folder", "add", "m", theirs],
        ["folder", "scan", "--foreground"],
    ):
        subprocess.run(
            [tools / "supysonic-cli", *words], check=True, capture_output=True, **options
        )
    program = f"from supysonic.web import create_application as a; a().run('127.0.0.1', {port})"
    with running([sys.executable, "-c", program], port, stdout=subprocess.DEVNULL, **options):
        yield f"http://127.0.0.1:{port}"


def test_push_keeps_its_own_playlists_current(server, indexed, tmp_path, cli, monkeypatch):
    monkeypatch.setattr(subsonic, "PAGE", 2)
    monkeypatch.setattr(subsonic, "PAUSES_S", (0, 0))
    client, post, lost = Subsonic(server, "me", PASSWORD), Subsonic._post, []
    client.call("ping")
    client.call("createPlaylist", name="Top tracks")

    def held():
        return sorted((playlist["name"], playlist["songCount"]) for playlist in client.playlists())

    def losing_an_answer(self, name, parameters):
        answer = post(self, name, parameters)
        if name in ("createPlaylist", "search3") and name not in lost:
            lost.append(name)
            raise subsonic.PassingError("The line dropped.")
        return answer

    with Library(db := shutil.copy(indexed, tmp_path / "a.db")) as library:
        planned = library.push(server, user="me", password=PASSWORD, dry_run=True)
        assert held() == [("Top tracks", 0)]
        monkeypatch.setattr(Subsonic, "_post", losing_an_answer)
        assert library.push(server, user="me", password=PASSWORD) == planned
        assert {("Top tracks", 0), ("Top tracks", 3), (f"{AWKWARD} mix", 3)} < set(held())
        assert (len(held()), len(lost)) == (len(planned.playlists) + 1, 2)
        library.drop_playlist(f"{AWKWARD} mix")
        with pytest.raises(CollectionError, match="refused ping") as refusal:
            library.push(server, user="me", password="n0t-this")
        assert "n0t-this" not in str(refusal.value)
    monkeypatch.setenv("COLLECTION_SUBSONIC_PASSWORD", PASSWORD)
    again = cli("push", server, "--user", "me", "--db", db)
    assert f"{len(planned.playlists) - 1} unchanged, 1 deleted" in again.out
    assert ("#1 hit.flac" in again.out, PASSWORD in again.out + again.err) == (True, False)
    assert (
        PASSWORD
        not in cli("push", f"http://me:{PASSWORD}@127.0.0.1", "--user", "me", "--db", db).err
    )


def test_a_history_and_an_instant_mix_go_by_the_servers_own_ids(
    server, indexed, tmp_path, monkeypatch
):
    client = Subsonic(server, "me", PASSWORD)
    client.call("ping")
    songs = {Path(song["path"]).name: song for song in all_songs(client)}
    moved, awkward = songs["moved.flac"], songs[f"{AWKWARD}.flac"]
    client.call("star", id=moved["id"])
    client.call("setRating", id=awkward["id"], rating=4)
    with Library(db := shutil.copy(indexed, tmp_path / "a.db")) as library:
        done = library.import_history(server, user="me", password=PASSWORD)
        assert (done.loves, done.ratings, done.tracks) == (1, 1, 2)
        assert library.query("SELECT artist FROM tracks WHERE is_loved").rows == (("A2",),)
    monkeypatch.setenv("COLLECTION_SUBSONIC_PASSWORD", PASSWORD)
    with (
        serving(db, "--subsonic", server, "--user", "me") as address,
        httpx.Client(base_url=f"{address}/api/", trust_env=False, timeout=60) as plugin,
    ):
        mix = plugin.get("similar_tracks", params={"item_id": moved["id"], "n": 9}).json()
        assert {t["item_id"] for t in mix} == {s["id"] for s in songs.values()} - {moved["id"]}
        ends = {"start_song_id": moved["id"], "end_song_id": awkward["id"], "count": 3}
        path = plugin.get("find_path", params=ends).json()["path"]
        assert [track["item_id"] for track in path[::2]] == [moved["id"], awkward["id"]]
        artists = plugin.get("similar_artists", params={"artist": moved["artistId"]}).json()
        assert awkward["artistId"] in [artist["artist_id"] for artist in artists]
