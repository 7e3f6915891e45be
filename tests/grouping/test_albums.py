from collections import defaultdict

import pytest

from collection import Library
from collection.grouping.albums.finding import find_albums
from collection.grouping.credits import credited


def track(path, number=None, **tags):
    return defaultdict(lambda: None, path=f"/m/{path}", track_number=number, **tags)


def albums(*tracks):
    return sorted(
        (a.title, a.artist or "", len(a.tracks), a.disc_count) for a in find_albums(tracks)
    )


@pytest.mark.parametrize("folder", ["Wall/CD{}", "Wall/Disc {}", "Wall (Disc {})", "Wall CD{}"])
@pytest.mark.parametrize("title", ["Wall", "Wall (Disc {})", None])
def test_several_discs_are_one_album(folder, title):
    tracks = [
        track(f"{folder.format(disc)}/{n}.flac", n, album=title and title.format(disc), artist="A")
        for disc in (1, 2)
        for n in (1, 2)
    ]
    assert albums(*tracks) == [("Wall", "A", 4, 2)]


def test_a_compilation_is_one_album_in_one_folder_or_in_many():
    together = [track(f"Now/{n}.mp3", n, album="Now", artist=f"A{n}") for n in (1, 2, 3)]
    apart = [
        row | {"path": f"/m/{row['artist']}/Now/1.mp3", "is_compilation": True} for row in together
    ]
    assert albums(*together) == albums(*apart) == [("Now", "Various Artists", 3, 1)]


@pytest.mark.parametrize("path", ["{0}/Hits/{1}.mp3", "all/{0} {1}.mp3"])
def test_two_greatest_hits_are_two(path):
    tracks = [
        track(path.format(a, n), n, album="Greatest Hits", artist=a) for a in "AB" for n in (1, 2)
    ]
    assert albums(*tracks) == [("Greatest Hits", "A", 2, 1), ("Greatest Hits", "B", 2, 1)]


def test_an_untagged_folder_is_an_album_named_after_it():
    grouped = albums(track("Demos/a.wav"), track("Demos/b.wav"), track("Discovery/a.wav"))
    assert grouped == [("Demos", "", 2, 1), ("Discovery", "", 1, 1)]


@pytest.mark.parametrize(
    ("credit", "names"),
    [
        ("Alpha; beta", ["Alpha", "Beta"]),
        ("Alpha feat. Gamma", ["Alpha", "Gamma"]),
        ("Alpha (Ft. Beta & Gamma)", ["Alpha", "Beta", "Gamma"]),
        ("Alpha/Beta", ["Alpha", "Beta"]),
        ("Alpha featuring Earth, Wind & Fire", ["Alpha", "Earth, Wind & Fire"]),
        *((name, [name]) for name in ("Simon & Garfunkel", "AC/DC", "Little Feat", "Daft Punk")),
    ],
)
def test_each_credited_artist_counts(credit, names):
    tracks = [(artist, None, None) for artist in ("Alpha", "Beta", credit)]
    assert credited(tracks)[tracks[2]] == names


def test_albums_are_ranked_and_keep_their_ids(own_demo_db, cli):
    with Library(own_demo_db) as library:
        listed = "SELECT track_id, album_id FROM tracks ORDER BY 1"
        before, top = library.query(listed), library.top("albums")
        assert top.column("ability") == sorted(top.column("ability"), reverse=True)
        assert sum(library.query("SELECT track_count FROM albums").column("track_count")) == 39
        library.exclude(top[0]["best_track_id"])
        assert library.query(listed) == before
    rock = cli(
        "top", "--albums", "--where", "genre = 'Rock'", "--db", own_demo_db, "--format", "json"
    )
    assert [row["artist"] for row in rock.json] == ["Tight Rock", "Loose Rock", "Sloppy Rock"]
