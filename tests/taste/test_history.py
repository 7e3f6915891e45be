import pytest
from hypothesis import given
from hypothesis import strategies as st

from collection.taste.history import BY_HAND, DAY_S, MINUTE_S, Account, Heard, merged, tally

NOON = 1_700_000_000 - 1_700_000_000 % DAY_S + DAY_S // 2
times = st.lists(st.integers(NOON, NOON + 3 * DAY_S), max_size=30)


def listed(times, precision_s=1, batch=1):
    heard = Heard([time - time % precision_s for time in times])
    return Account("a", batch, precision_s, merged(Heard(), heard, precision_s))


@given(times, st.sampled_from([1, MINUTE_S, DAY_S]))
def test_an_import_that_is_repeated_changes_nothing(times, precision_s):
    once = listed(times, precision_s).heard
    assert merged(once, once, precision_s) == once


@given(times, st.integers(0, 30))
def test_the_same_plays_count_once_however_precisely_each_source_times_them(times, known):
    plays = sorted(set(times))
    accounts = [listed(plays[:known]), listed(plays[known // 2 :], MINUTE_S, 2)]
    assert tally([*accounts, listed(plays, DAY_S, 3)]).play_count == len(plays)


def test_two_plays_on_one_day_are_two():
    assert tally([listed([NOON, NOON], DAY_S)]).play_count == 2


def test_a_counter_covers_the_plays_until_its_last_but_no_later_ones():
    counter = Account("player", 2, 1, Heard(counter=50, last_counted=NOON))
    plays = listed([NOON - DAY_S, NOON + 5, NOON + 9 * DAY_S, NOON + 10 * DAY_S])
    assert tally([counter, plays])[:2] == (52, NOON + 10 * DAY_S)


@pytest.mark.parametrize(("batches", "plays"), [((1, 1), 7), ((1, 2), 4)])
def test_counters_add_up_only_within_one_import(batches, plays):
    counts = zip(batches, (3, 4), strict=True)
    assert tally([Account("a", b, 1, Heard(counter=n)) for b, n in counts]).play_count == plays


def test_a_later_import_can_take_back_a_love_but_no_play():
    old, new = Heard(counter=9, is_loved=True, stars=4), Heard(counter=2, is_loved=False)
    assert merged(old, new, 1) == Heard(counter=9, is_loved=False, stars=4)


def test_any_source_makes_a_love_and_only_a_heart_overrules_it():
    said = [("a", 1, True), ("b", 2, False), (BY_HAND, 3, False), ("a", 4, True)]
    accounts = [Account(source, batch, 1, Heard(is_loved=love)) for source, batch, love in said]
    assert (tally(accounts[:2]).is_loved, tally(accounts).is_loved) == (True, False)


def test_plays_of_an_unknown_date_count_but_give_no_time():
    assert tally([listed([1, 2, 3])])[:2] == (3, None)
