import plistlib
from collections import defaultdict

import pytest

from collection.exchange.beat_files import read_marks
from collection.exchange.file_names import FileNames
from collection.exchange.rating_sheets import read_ratings
from collection.exchange.rekordbox import as_rekordbox

LIBRARY = [
    (1, "/m/A/Hits/Song.flac", "Song", "A", "Hits"),
    (2, "/m/B/Hits/01.flac", "Other", "B", "Hits"),
    (3, "/m/C/Live/Song.flac", "Song", "C", "Live"),
]
ITUNES = {"Name": "Song", "Rating": 80, "Location": "file://localhost/D:/A/Hits/Song.flac"}


def landed(text):
    names = FileNames(LIBRARY, "/elsewhere", ["/m"])
    return [(names.find(r.file, r.title, r.artist, r.album), r.value) for r in read_ratings(text)]


@pytest.mark.parametrize(
    "text",
    [
        "title,track,filename,rating\nSong,1,Hits/Song.flac,4\n",
        "Track ID,Title,Artist,Album,Rating\n2,Song,A,Hits,4\n3,Other,B,Hits,0\n",
        "Track;Artist;Rating\nSong;A;★★★★☆\n",
        "Folder,Filename,Stars\nD:\\A\\Hits,Song.flac,4\n",
        'Name\tArtist\tMy Rating\tLocation\n"Song\tA\t4\tHD:Music:A:Hits:Song.flac\nX\tB\t\tx\n',
        plistlib.dumps({"Tracks": {"1": ITUNES, "2": ITUNES | {"Rating Computed": True}}}).decode(),
        '<DJ_PLAYLISTS><COLLECTION><TRACK Name="Song" Artist="A" Rating="204"/>'
        "</COLLECTION></DJ_PLAYLISTS>",
        "<rhythmdb><entry><location>file:///m/A/Hits/Song.flac</location>"
        "<rating>4</rating></entry></rhythmdb>",
    ],
)
def test_a_players_export_rates_the_right_track(text):
    assert landed(text) == [([1], 4)]


@pytest.mark.parametrize(
    "text", ["file,rating\n/x/Z/Hits/01.flac,4\n", "title,artist,file,rating\nIntro,Z,01.flac,4\n"]
)
def test_a_namesake_of_a_file_is_not_rated(text):
    assert landed(text) == [([], 4)]


def test_ratings_out_of_different_totals_share_one_scale():
    low, high, half = (r.value for r in read_ratings("file,rating\na,6/10\nb,5/5\nc,50%\n"))
    assert (low, high, half) == (6, 10, 5)


def test_a_heading_tells_columns_from_a_decimal_comma():
    assert read_marks("time,bar\n10,1\n12,2\n") == [10, 12]
    assert read_marks("time;bar\n10,1;1\n") == read_marks("time\n10,1\n") == [10.1]
    assert read_marks("bar,time\n1,10.5\n2,12\n") == [10.5, 12]


@pytest.mark.parametrize(
    ("folder", "name", "track_id"),
    [
        ("/m/B/Lists", "..\\Hits\\01.flac", 2),
        ("/m/B/Hits/Lists", "..\\01.FLAC", 2),
        ("/m/C", ".\\Live\\Song.flac", 3),
        ("/elsewhere", "..\\..\\B\\Hits\\01.flac", 2),
        ("/elsewhere", "\\\\nas\\music\\B\\Hits\\01.flac", 2),
        ("/elsewhere", "dont.flac", 4),
        ("/elsewhere", "Don\u2019t.flac", 5),
    ],
)
def test_paths_as_windows_writes_them(folder, name, track_id):
    others = [(4, "/m/Dont.flac", *[None] * 3), (5, "/m/Don\u2019t.flac", *[None] * 3)]
    others.append((6, "/m/D/Hits/01.flac", *[None] * 3))
    assert FileNames(LIBRARY + others, folder, ["/m"]).find(name) == [track_id]


@pytest.mark.parametrize("stars", [0.5, 1.5, 2.5, 3.5, 4.5])
def test_half_stars_always_round_up_for_rekordbox(stars):
    track = defaultdict(lambda: None, track_id=1, title="A", location="/a", user_rating=stars)
    assert f'Rating="{51 * (stars + 0.5):.0f}"' in as_rekordbox([track], [], "1")
