import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection.grouping.credits import CreditRules, credited

KNOWN = ("Alpha", "Beta", "Earth", "Earth, Wind & Fire", "AC", "DC", "Little Feat", "Guns N' Roses")
JOINERS = (
    " & ",
    ", ",
    " and ",
    " x ",
    " \u00d7 ",
    " + ",
    " with ",
    " y ",
    " und ",
    "/",
    "、",
    " | ",
)


def names(credit, artists=None, rules=None):
    tracks = [*((name, None, None) for name in KNOWN), (credit, artists, None)]
    return credited(tracks, rules or CreditRules())[tracks[-1]]


@pytest.mark.parametrize("joiner", [*JOINERS, "; ", " feat. ", " feat.", " vs ", ", and "])
def test_known_artists_count_however_they_are_joined(joiner):
    assert names(f"Alpha{joiner}beta") == ["Alpha", "Beta"]


@pytest.mark.parametrize(
    ("credit", "expected"),
    [
        ("Alpha feat. Gamma", ["Alpha", "Gamma"]),
        ("Alpha (with Beta)", ["Alpha", "Beta"]),
        ("Little Feat & Alpha", ["Little Feat", "Alpha"]),
        ("Little Feat feat. Alpha", ["Little Feat", "Alpha"]),
        ("Alpha (Ft. Beta & Gamma)", ["Alpha", "Beta", "Gamma"]),
        ("Alpha featuring Earth, Wind & Fire", ["Alpha", "Earth, Wind & Fire"]),
        ("Alpha, Earth, Wind & Fire & Beta", ["Alpha", "Earth, Wind & Fire", "Beta"]),
        ("Guns N\u2019 Roses with Alpha", ["Guns N' Roses", "Alpha"]),
        *((name, [name]) for name in ("Simon & Garfunkel", "AC/DC", "Little Feat", "Daft Punk")),
        *((name, [name]) for name in ("Earth, Wind & Fire", "Alpha & the Omegas", "Alpha X")),
    ],
)
def test_bands_stay_whole(credit, expected):
    assert names(credit) == expected


@pytest.mark.parametrize(
    ("credit", "artists", "expected"),
    [
        ("Gamma with Delta", "Gamma;Delta", ["Gamma", "Delta"]),
        ("Gamma with Delta", "Gamma/Delta", ["Gamma", "Delta"]),
        ("AC/DC with Delta", "AC/DC/Delta", ["AC/DC", "Delta"]),
        ("Alpha & Beta", "Alpha & Beta", ["Alpha & Beta"]),
        ("Alpha with Beta", "Alpha, Beta", ["Alpha", "Beta"]),
    ],
)
def test_a_taggers_list_is_believed(credit, artists, expected):
    assert names(credit, artists) == expected


def test_the_users_rules_come_first():
    rules = CreditRules(("x", " - ", ".*"), ("alpha & beta", "Man vs. Machine", "Lil Nas X"))
    assert names("Alpha & Beta", rules=rules) == ["Alpha & Beta"]
    assert names("Man vs. Machine x Xena", rules=rules) == ["Man vs. Machine", "Xena"]
    assert names("Jay-Z - Lil Nas X x Max.*Rex", rules=rules) == [
        "Jay-Z",
        "Lil Nas X",
        "Max",
        "Rex",
    ]


@given(st.lists(st.sampled_from([*KNOWN, *JOINERS, "(", " feat. ", ";", "Zed"])).map("".join))
def test_no_name_is_invented_or_given_twice(credit):
    found = names(credit)
    assert all(name and name in credit for name in found)
    assert len(set(found)) == len(found)
