import pytest

from collection.discs import BONUS, Disc, named_disc, numbered_part


@pytest.mark.parametrize(
    "name",
    [
        *("CD2", "cd 02", "CD_2", "CD.2", "CD #2", "Disc Two", "Disk II", "CD B", "Disc 2 of 3"),
        *("CD2 (Dusk)", "CD2 - Dusk", "Disc 2 Dusk", "[CD2]", "CD2 [FLAC]", "Disque deux"),
        *("Disco 2", "Dysk 2", "Płyta 2", "Диск 2", "ディスク2", "디스크 2", "第二碟", "2枚目"),
        *("2. CD", "2nd disc", "Second Disc", "LP2", "Side B", "Seite B", "Lado B", "SACD 2"),
        *("Digital Media 02", "12 Vinyl 02", "Levy 2", "Skiva 2", "Schijf 2", "CD Nr. 2"),
    ],
)
def test_the_second_disc(name):
    assert named_disc(name) == Disc("", 2)


@pytest.mark.parametrize(
    "form",
    ["{} CD2", "{} (Disc 2: Dusk)", "{} - Disco 2", "{} [CD 2] [FLAC]", "{}_cd2", "{} (Live, CD2)"],
)
def test_a_disc_after_a_title(form):
    assert named_disc(form.format("Hours")) == Disc("Hours", 2)


@pytest.mark.parametrize(
    "name",
    [
        *("Discovery", "Disco 2000", "Italo Disco 2", "Hours (2CD)", "Hours (2 CD)", "ACDC 2"),
        *("Hours [CD 320]", "Hours [CD 16-44]", "Hours (CD, 1994)", "Face 2 Face", "Inside 2"),
        *("The Mathers LP 2", "Hits Vol. 2", "Side Effects", "Hours [CAD CD 505]", "Disco"),
    ],
)
def test_what_only_looks_like_a_disc(name):
    assert named_disc(name) is None


def test_bonus_discs_and_numbered_parts():
    assert named_disc("Bonus CD") == Disc("", BONUS)
    names = ["2", "02 Dusk", "Part II", "Vol. 2", "Teil 2", "1994 Hours", "A Night Out", "Dusk"]
    assert list(map(numbered_part, names)) == [2] * 5 + [None] * 3
