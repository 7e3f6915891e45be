from collections import defaultdict

import pytest

from collection import Library
from collection.grouping.albums.finding import find_albums
from collection.grouping.credits import CreditRules


def track(path, number=None, **tags):
    usual = {"recording": path, "copy_rank": 0, "duration_s": 100}
    usual["lead_artist"] = CreditRules().lead_artist(tags.get("artist"))
    return defaultdict(lambda: None, path=f"/m/{path}", track_number=number, **usual | tags)


def run(folder, numbers=(1, 2, 3), **tags):
    tags = {"album": "Tides", "artist": "Alpha"} | tags
    return [track(folder.format(n) + ".flac", n, **tags) for n in numbers]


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
    "folders",
    [
        ("CD1 (Dawn)", "CD2 (Dusk)"),
        ("Disque un", "Disque deux"),
        ("Part 1", "Part 2"),
        ("1 Dawn", "2 Dusk"),
        ("", "Bonus CD"),
        ("CD9", "CD10"),
        ("CD1/FLAC", "CD2/FLAC"),
    ],
)
@pytest.mark.parametrize("tagged", [None, 1])
def test_discs_are_numbered_as_their_folders_say(folders, tagged):
    discs = [run(f"Tides/{name}/{{}}".replace("//", "/"), disc_number=tagged) for name in folders]
    [album] = find_albums(discs[1] + discs[0])
    numbers = {m.track["path"]: m.disc_number or tagged for m in album.members}
    expected = [9, 10] if "CD9" in folders else [1, 2]
    assert [numbers[disc[0]["path"]] for disc in discs] == expected
    assert (album.folder, album.disc_count) == ("/m/Tides", 2)


@pytest.mark.parametrize("form", ["T/LP{}/Side {}/{{}}", "T/Disc {} Side {}/{{}}"])
@pytest.mark.parametrize("sides", ["ABAB", "ABCD"])
def test_the_sides_of_two_records_are_in_order(form, sides):
    pairs = zip((1, 1, 2, 2), sides, strict=True)
    [album] = find_albums(row for pair in pairs for row in run(form.format(*pair), [1]))
    assert ([m.disc_number for m in album.members], album.folder) == ([1, 2, 3, 4], "/m/T")


def test_stray_namesakes_of_different_years_stay_apart():
    weez = [track(f"all/{n}", n, album="W", artist="W", year=1990 + 5 * n) for n in (1, 2)]
    hits = [track(f"all/h{n}", n, album="H", album_artist=f"A{n}", year=1990 + n) for n in (1, 5)]
    assert len(albums(*weez, *hits)) == 4


def test_discs_in_one_folder_are_numbered_by_their_files():
    assert albums(*run("T/1-0{}"), *run("T/2-0{}")) == [("Tides", "Alpha", 6, 2)]


def test_a_title_that_looks_like_a_disc_is_none():
    [album] = find_albums(run("Alpha/Disco 2/{}", album="Disco 2"))
    assert (album.title, album.members[0].disc_number) == ("Disco 2", None)


@pytest.mark.parametrize("others", [{}, {"release_id": "b"}, {"year": 2001}, {"album": "TIDES"}])
@pytest.mark.parametrize("folder", ["T/{}", "T/CD1/{}"])
def test_uneven_tags_do_not_split_an_album(others, folder):
    tracks = run("T/{}", release_id="a", year=1994) + run(folder, (4, 5), **others)
    assert albums(*tracks) == [("Tides", "Alpha", 5, 1)]


def test_a_release_id_joins_what_titles_and_folders_divide():
    tracks = run("a/{}", release_id="a") + run("a/{}", [4])
    assert len(albums(*tracks, *run("b/{}", [5], album="Tides (Deluxe)", release_id="a"))) == 1


@pytest.mark.parametrize("tag", ["year", "release_id", "artist", "album_artist"])
@pytest.mark.parametrize("folders", [("T/a{}", "T/b{}"), ("a/{}", "b/{}")])
def test_namesakes_stay_apart(tag, folders):
    first, second = ({tag: value if tag == "year" else str(value)} for value in (1994, 2001))
    tracks = run(folders[0], range(1, 11), **first) + run(folders[1], (1, 2), **second)
    assert sorted(len(album.tracks) for album in find_albums(tracks)) == [2, 10]


def test_unnumbered_self_titled_albums_stay_apart_and_a_best_of_does_not():
    def years(title):
        return [track(f"A/{n}", album=title, artist="A", year=1990 + n // 2) for n in range(4)]

    assert (len(albums(*years("A"))), len(albums(*years("Best")))) == (2, 1)


def test_two_unnumbered_discs_of_a_compilation_in_one_folder_are_one_album():
    tracks = [track(f"N/{n}", n % 9 + 1, album="N", artist=f"A{n}", year=n) for n in range(18)]
    assert albums(*tracks) == [("N", "Various Artists", 18, 1)]


def test_a_heap_of_downloads_with_one_album_tag_is_divided_by_artist():
    tracks = [track(f"all/{n}", 1, album="Downloads", artist=f"A{n}") for n in range(2000)]
    assert len(find_albums(tracks)) == 2000


def test_a_compilation_flag_leaves_an_album_to_its_one_artist():
    tracks = run("A/{}", is_compilation=True) + run("B/{}", artist="Beta", is_compilation=True)
    tracks += run("A/{}", [4], artist="Alpha & Gamma", is_compilation=True)
    assert albums(*tracks) == [("Tides", "Alpha", 4, 1), ("Tides", "Beta", 3, 1)]


@pytest.mark.parametrize(
    ("folder", "tags"),
    [("T", {}), ("T/MP3", {}), ("T [320]", {}), ("T/mp3", {"album": None, "track_number": None})],
)
def test_a_second_format_does_not_double_an_album(folder, tags):
    flacs = run("T/{}")
    mp3s = [
        row | {"path": f"/m/{folder}/{n}.mp3", "copy_rank": 1} | tags for n, row in enumerate(flacs)
    ]
    [album] = find_albums(mp3s + flacs)
    assert (album.tracks, len(album.members)) == (flacs, 6)


def test_a_copy_on_another_album_is_on_both():
    best_of = [row | {"path": f"/m/B/{n}", "album": "Best"} for n, row in enumerate(run("T/{}"))]
    assert albums(*run("T/{}"), *best_of) == [("Best", "Alpha", 3, 1), ("Tides", "Alpha", 3, 1)]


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
