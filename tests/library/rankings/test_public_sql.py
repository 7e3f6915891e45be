import pytest

from collection import Library
from collection.library.rankings.listing import track_page
from collection.library.rankings.public_sql import as_sql
from collection.library.rankings.request import RankingRequest
from collection.store.schema.tables import tracks
from collection.text import searchable

TAGS = {
    1: {"artist": "Beyoncé"},
    2: {"title": "КИНО", "artist": "a lower case"},
    3: {"composer": "Bach"},
    4: {"album_artist": "O'Brien 100%"},
    5: {"title": "Tur", "artist": "nip"},
    6: {"title": "Turnip"},
}
ASKED = [
    *({"words": words} for words in ("beyonce", "BEYONCÉ", "кино", "bach", "o'brien 100%")),
    {"words": "turnip"},
    {"words": "tight waltz", "sort": "title", "descending": True},
    {"sort": "artist"},
    {"sort": "year", "descending": True, "played": True, "confidence": 0.5},
    {"of": "singers", "tags": ("vocals",), "descending": True},
    {"cluster": 1, "ranges": (("tempo_bpm", 1, 300),)},
]


@pytest.fixture
def library(own_demo_db):
    with Library(own_demo_db) as library:
        with library._database.writing() as connection:
            for track_id, tags in TAGS.items():
                values = tags | {"search_text": searchable(" ".join(tags.values()))}
                connection.execute(tracks.update().filter_by(track_id=track_id).values(values))
        yield library


def test_the_sql_behind_a_list_gives_its_rows_in_its_order(library):
    for options in ASKED:
        request = RankingRequest(**options)
        listed = track_page(library._database, request).column("rank")
        assert listed, options
        assert library.query(as_sql(library._database, request)).column("rank") == listed, options
