import json
import plistlib
import zipfile
from datetime import datetime

import pytest

from collection import CollectionError
from collection.exchange.history import listenbrainz
from collection.exchange.history.files import read_history
from collection.taste.history import Heard, Item

TIME = 1_711_918_080  # 2024-03-31 20:48
SONG = Item("", "Jóga, Pt. 1", "Björk", "Homogenic")


def listen(time, title=SONG.title, **more):
    track = {"artist_name": SONG.artist, "track_name": title, "release_name": SONG.album}
    return {"listened_at": time, "track_metadata": track | {"mbid_mapping": None}, **more}


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def items(path, content=None, encoding="utf-8"):
    if content is not None:
        path.write_text(content, encoding)
    return dict(read_history(str(path), lambda _: None).items)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        'Björk,Homogenic,"Jóga, Pt. 1",\nBjörk,Homogenic,"Jóga, Pt. 1",31 Mar 2024 20:48\n',
        "uts,utc_time,artist,artist_mbid,album,album_mbid,track,track_mbid\n"
        f'{TIME},"31 Mar 2024, 20:48",Björk,a1,Homogenic,b2,"Jóga, Pt. 1",\n',
        'Björk,Homogenic,"Jóga, Pt. 1",31 Mar 2024 20:48,a note\n',
        "uts;utc_time;artist;album;track\n1,7E+09;31.03.2024 20:48;Björk;Homogenic;Jóga, Pt. 1\n",
        "My plays\n\nDate\tTime\tTitle\tArtist\tAlbum\n"
        "2024-03-31\t20:48\tJóga, Pt. 1\tBjörk\tHomogenic\n",
        "Song;Artist;Album;Times\nJóga, Pt. 1;Björk;Homogenic;2024-03-31T20:48:00Z\n",
        lines(listen(TIME + 0.25)),
        json.dumps([listen(TIME)], indent=1),
    ],
)
def test_a_list_of_plays_in_any_form(tmp_path, text, encoding):
    assert items(tmp_path / "plays", text, encoding) == {SONG: Heard([TIME])}


@pytest.mark.parametrize(
    "text",
    [
        'path,plays,last played,loved,rating\n/m/a.mp3,"1,204",2024-03-31 20:48,yes,80\n',
        f"path,plays,last played,loved,rating\n/m/a.mp3,1204,{TIME},1,4\nTotal,1204,,,9\n",
        "Location;Time;Date;Play Count;Last Played;Favourite;My Rating\n"
        "/m/a.mp3;3:45;1997;1204.0;31.03.2024 20:48;TRUE;★★★★☆\n",
        f"file,times,last_played_at,starred,stars\n/m/a.mp3,1204,{TIME},2020-01-01,8/10\n",
    ],
)
def test_a_row_for_each_track(tmp_path, text):
    assert items(tmp_path / "a.csv", text) == {Item("/m/a.mp3"): Heard([], 1204, TIME, True, 4)}


def test_the_counters_of_itunes_and_rhythmbox(tmp_path):
    track = {"Name": "A", "Artist": "B", "Location": "file:///m/a.mp3", "Rating": 80}
    played = {"Play Count": 7, "Play Date UTC": datetime(2024, 3, 31, 20, 48), "Favorited": True}
    library = {
        "Tracks": {"1": track | played, "2": {"Name": "C", "Rating": 80, "Rating Computed": True}},
        "Playlists": [{"Name": "Mine", "Loved": True, "Playlist Items": [{"Track ID": 1}]}],
    }
    song = Item("file:///m/a.mp3", "A", "B")
    assert items(tmp_path / "a.xml", plistlib.dumps(library).decode()) == {
        song: Heard([], 7, TIME, True, 4),
        Item(title="C"): Heard(is_loved=False, stars=0),
    }
    rhythmbox = f"""<rhythmdb><entry type="iradio"><play-count>9</play-count></entry>
        <entry type="song"><title>A</title><artist>B</artist><location>{song.file}</location>
        <rating>4</rating><play-count>7</play-count><last-played>{TIME}</last-played></entry>
        </rhythmdb>"""
    assert items(tmp_path / "b.xml", rhythmbox) == {song: Heard([], 7, TIME, False, 4)}


def test_an_export_of_listenbrainz_zipped_or_not(tmp_path):
    members = {
        "user.json": "{}",
        "feedback.jsonl": lines(
            {"recording_msid": "m1", "recording_mbid": None, "score": 1},
            {"recording_msid": None, "recording_mbid": "unheard", "score": -1},
        ),
        "listens/2024/3.jsonl": lines(listen(TIME, recording_msid="m1"), listen(TIME + 9, "B\0")),
        "listens/2024/4.jsonl": "\r\n" + lines(listen(TIME + 10**6)),
        "__MACOSX/listens/2024/._3.jsonl": "\0\5",
    }
    archive = zipped(tmp_path / "a.zip", members)
    zipfile.ZipFile(archive).extractall(tmp_path / "unpacked")
    assert items(archive) == items(tmp_path / "unpacked")
    assert items(archive) == {
        SONG: Heard([TIME, TIME + 10**6], is_loved=True, stars=0),
        SONG._replace(title="B"): Heard([TIME + 9], is_loved=False, stars=0),
        Item(musicbrainz_id="unheard"): Heard(is_loved=False, stars=1),
    }


def test_a_zip_past_the_limit_is_refused_before_any_of_it_is_unpacked(tmp_path, monkeypatch):
    archive = zipped(tmp_path / "a.zip", {f"listens/2024/{i}.jsonl": "\n" * 600 for i in (1, 2)})
    monkeypatch.setattr(listenbrainz, "LARGEST_UNPACKED", 1000)
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(CollectionError, match=r"a\.zip was not used\. It unpacks to"):
        items(archive)


@pytest.mark.parametrize(
    ("members", "method", "reason"),
    [
        ({"listens/2024/3.jsonl": lines(listen(TIME)) + "\n{"}, 8, "Line 3 of listens/2024/3"),
        ({"listens/2024/3.jsonl": lines({"listened_at": TIME})}, 8, "Line 1 of .* is no listen"),
        ({"listens/2024/3.jsonl": "[" * 3_000_000}, 8, "over the limit of 1 MB"),
        ({"listens/2024/3.jsonl": "[" * 100_000}, 8, "is not JSON"),
        ({"listens/2024/3.jsonl": "{}"}, zipfile.ZIP_BZIP2, "Unpack it"),
        ({"photo.jpg": ""}, 8, "no listens/YEAR/MONTH.jsonl"),
        ({"[Content_Types].xml": ""}, 8, "Save it as CSV"),
    ],
)
def test_a_bad_zip_is_refused_with_its_cause(tmp_path, members, method, reason):
    with pytest.raises(CollectionError, match=reason):
        items(zipped(tmp_path / "a.zip", members, method))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("\n", "It is empty"),
        ("title,artist\nA,B\n", "must name the columns"),
        ("PK\3\4 cut off", "damaged ZIP"),
        ("title,artist,plays\n", "holds no plays"),
        ("title,artist,plays\nA,B,3\nC,D,-1\n", 'Line 3: "-1" is not a number of plays'),
        ("title,artist,plays\nA,B,3\n,,4\n", "Line 3: It names no track"),
        ("title,artist,plays\nA, part 2,B,3\n", "Line 2 has more columns"),
        ('title,artist,plays\n"A,B,3\nC,D,4\n', "a quote is left open"),
        ("title,artist,time\nA,B,3:45\n", 'Line 2: "3:45" is not a time'),
        ("<html><p>Log in</p></html>", "lists no tracks"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "XML entities"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, reason):
    with pytest.raises(CollectionError, match=reason):
        items(tmp_path / "a.csv", text)
