import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection import CollectionError
from collection.ability.ratings.consensus import Verdict, consensus, human_agreement
from collection.ability.ratings.fit import calibrate
from collection.exchange.file_names import FileNames
from collection.exchange.rating_sheets import read_ratings


def read(text):
    return [(r.rater, r.file, r.value) for r in read_ratings(text)]


@pytest.mark.parametrize(
    "text",
    [
        "rater,file,rating\nann,a b.mp3,4.5\nbo,c.mp3,2\n",
        "sep=;\r\nRater;File Name;Rating (1-5)\r\nann;a b.mp3;4,5\r\n;;\r\nbo;c.mp3;2\r\n",
        "Our ratings\n\nscore\tlistener\tpath\tnotes\n4.5\tann\ta b.mp3\tnice\n2\tbo\tc.mp3\n",
        'ann, a b.mp3, "4,5"\rbo, c.mp3, 2/5\r',
        "rater,file,rating,,\nann,a b.mp3,4.5,,\nann,d.mp3,n/a\nrater,file,rating\nbo,c.mp3,★★☆\n",
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(text):
    assert read(text) == [("ann", "a b.mp3", 4.5), ("bo", "c.mp3", 2)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "first row"),
        ("file,rating\n", "no ratings"),
        ("file,rating\na.mp3,good\n", 'Line 2: the rating "good"'),
        ("file,rating\na.mp3,4,5\n", "Line 2 has more columns"),
        ("file,rating\n,4\n", "Line 2 has a rating but no file"),
        ('file,rating\n"a.mp3,4\nb.mp3,3\n', "not CSV"),
        ("best,worst\na,a\n", "different worst"),
    ],
)
def test_what_cannot_be_understood_is_refused_with_its_line(text, words):
    with pytest.raises(CollectionError, match=words):
        read_ratings(text)


names = st.text("abcé ,;\"'\t.", min_size=1).map(lambda name: f"x{name}.mp3")


@given(st.lists(st.tuples(names, st.integers(-5, 100)), min_size=1), st.sampled_from(",;\t"))
def test_whatever_a_csv_writer_writes_is_read_back(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("file", "rating"), *rows])
    assert read(text.getvalue()) == [("", *row) for row in rows]


@given(st.text('filerating,;"\n\r\t 1.5-e★'))
def test_any_text_gives_ratings_or_a_reason(text):
    try:
        assert all(np.isfinite(value) for *_, value in read("file,rating\n" + text))
    except CollectionError:
        return


def test_best_worst_scores_count_every_time_a_track_was_heard():
    choices = read_ratings("file1,file2,file3,best,worst\na,b,c,a,c\na,b,d,b,d\n")
    scores = consensus([Verdict(r.rater, r.file, r.value, is_choice=True) for r in choices])
    assert scores == {"a": 0.5, "b": 0.5, "c": -1, "d": -1}


def test_a_harsh_and_a_kind_rater_agree():
    verdicts = [Verdict("harsh", i, i) for i in range(3)]
    verdicts += [Verdict("kind", i, 80 + 10 * i) for i in range(3)]
    verdicts += [Verdict("bored", i, 3) for i in range(3)]
    assert consensus(verdicts) == pytest.approx({0: -(1.5**0.5), 1: 0, 2: 1.5**0.5})
    assert human_agreement(verdicts) == pytest.approx([1, 1])


def test_a_fit_gains_on_a_real_taste():
    choices = np.random.default_rng(0)
    terms, prior = choices.standard_normal((60, 4)), [1, 1, 1, 1]
    taste = calibrate(terms, terms[:, 2] + 0.3 * choices.standard_normal(60), prior)
    assert np.argmax(taste.weights) == 2
    assert taste.after > taste.before + 0.2
    assert taste.is_convincing


@pytest.mark.slow
@pytest.mark.parametrize("count", [12, 40])
def test_random_ratings_pass_less_than_one_time_in_twenty(count):
    choices = np.random.default_rng(count)
    terms = choices.standard_normal((count, 6))
    fits = [calibrate(terms, choices.integers(1, 6, count) * 1.0, [1] * 6) for _ in range(160)]
    assert np.mean([fit.is_convincing for fit in fits]) < 0.05
    assert np.mean([fit.p_value for fit in fits]) == pytest.approx(0.5, abs=0.08)


def test_ratings_that_are_all_alike_convince_nobody():
    terms = np.random.default_rng(0).standard_normal((20, 4))
    assert calibrate(terms, np.ones(20), [1] * 4).p_value == 1


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("/m/a/01.flac", [1]),
        ("01.flac", [2]),  # Beside the sheet.
        ("C:\\Music\\A\\01.FLAC", [1]),
        ("a/1", [1]),
        ("a\xa0b.mp3", [6]),
        ("cafe\u0301.wav", [3]),
        ("file:///m/c/Caf%C3%A9.mp3", [3]),
        ("z/01.flac", []),
        ("x.mp3", [4, 5]),
        ("1.flac", []),
    ],
)
def test_a_name_finds_its_track(name, ids):
    paths = [
        "/m/a/01.flac",
        "/m/b/01.flac",
        "/m/c/Café.mp3",
        "/m/c/x.mp3",
        "/m/d/x.mp3",
        "/a b.mp3",
    ]
    assert (
        FileNames(((i, p, "", "", "") for i, p in enumerate(paths, 1)), "/m/b", ["/m"]).find(name)
        == ids
    )
