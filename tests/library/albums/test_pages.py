from collection import Library
from collection.library.albums import pages


def test_an_artist_leads_to_albums_whose_tracks_are_in_order(demo_db):
    with Library(demo_db) as library:
        artist = pages.artist(library._database, "Tight Rock feat. A Guest")
        album = pages.album(library._database, artist["albums"][0]["album_id"])
    assert set(artist["tracks"].column("artist")) == {artist["artist"]} == {"Tight Rock"}
    assert "Tight Rock" not in [other["artist"] for other in artist["similar"]]
    paths = album["tracks"].column("path")  # The demo's tracks have no numbers but in their names.
    assert paths == sorted(paths)
    assert len(paths) == album["track_count"] > 1
