from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection import CollectionError
from collection.exchange.history.times import Times

FORMS = (
    *("%d %b %Y %H:%M", "%d %b %Y, %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000000"),
    *("%d.%m.%Y %H:%M", "%d/%m/%y %H:%M", "%B %d, %Y at %I:%M %p", "%a %b %d %H:%M:%S %Y"),
    "%Y/%m/%d %H:%M UTC",
)
moments = st.datetimes(datetime(2001, 1, 1), datetime(2060, 1, 1), timezones=st.just(UTC))


@given(moments, st.sampled_from(FORMS))
def test_a_time_reads_the_same_however_it_is_written(moment, form):
    moment = moment.replace(second=0, microsecond=0)
    assert Times(["31/01/24"]).read(moment.strftime(form)) == moment.timestamp()


@pytest.mark.parametrize(
    ("text", "precision_s"),
    [
        ("1711918080", 1),
        ("1711918080000", 1),
        ("1711918080,5", 1),
        ("2024-03-31T22:48:00+02:00", 60),
        ("2024-03-31 15:48 -0500", 60),
        ("2024-03-31 16:48 EDT", 60),
        ("3/31/2024 8:48 PM", 60),
        ("45382.86666666667", 60),
    ],
)
def test_zones_and_numbers(text, precision_s):
    times = Times([text])
    assert (times.read(text), times.precision_s) == (1_711_918_080, precision_s)


def test_another_row_shows_whether_the_day_comes_first():
    months = (Times(["01/02/2024", other]).read("01/02/2024") for other in ("13/1/24", "1/13/24"))
    assert [datetime.fromtimestamp(time, UTC).month for time in months] == [2, 1]
    with pytest.raises(CollectionError, match="day or the month first"):
        Times(["01/02/2024"]).read("01/02/2024")


@pytest.mark.parametrize(
    "text", ["1999", "3:45", "March", "31 Feb 2024", "1.7E+09", "9" * 11 + "."]
)
def test_what_is_no_whole_time_is_refused(text):
    with pytest.raises(CollectionError, match="is not a time"):
        Times().read(text)


@given(st.text("0123456789:/-.TZ+ aMpr", max_size=24))
def test_any_text_is_a_time_or_a_clear_error(text):
    try:
        time = Times([text]).read(text)
    except CollectionError:
        time = None
    assert time is None or 0 < time < 2**32
