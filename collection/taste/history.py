"""What a source says about a listener, and how several accounts of one track add up.

The same plays often come twice: in a later export, or from a player and the service that it
reports to. So where two accounts may overlap, the larger is taken and never their sum.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MINUTE_S, DAY_S = 60, 86_400
UNDATED_BEFORE = 365 * DAY_S  # Last.fm puts plays of an unknown date early in 1970.
BY_HAND = "hearts"  # The source of the hearts that are given in the pages.


class Item(NamedTuple):
    """What a source calls a track. `track_id` is there only if the source itself tells it."""

    file: str = ""
    title: str = ""
    artist: str = ""
    album: str = ""
    musicbrainz_id: str = ""
    track_id: int | None = None


@dataclass(slots=True)
class Heard:
    """What a source says about one item. Times are Unix times, and None says nothing."""

    times: list[int] = field(default_factory=list)  # One for each play that it lists.
    counter: int = 0  # Plays that it only counts.
    last_counted: int | None = None
    is_loved: bool | None = None
    stars: float | None = None  # With 0 it says that there are none.

    @property
    def plays(self) -> int:
        return max(self.counter, len(self.times))

    @property
    def is_empty(self) -> bool:
        return not (self.plays or self.is_loved or self.stars)

    def count(self, plays: int, last_time: int | None) -> None:
        """Add a player's counter. A time of last playing shows at least one play."""
        self.counter += plays or bool(last_time)
        self.last_counted = _latest(self.last_counted, last_time)

    def judge(self, is_loved: bool | None, stars: float | None) -> None:
        """Add a verdict. Of two rows for one item, the warmer holds."""
        self.is_loved = self.is_loved if is_loved is None else is_loved or bool(self.is_loved)
        self.stars = self.stars if stars is None else max(stars, self.stars or 0)


@dataclass
class Export:
    """All that one import brings."""

    source: str
    items: dict[Item, Heard] = field(default_factory=lambda: defaultdict(Heard))
    precision_s: int = 1  # Of its times: a second, a minute or a day.
    folder: str = ""  # Where its relative paths start.


class Account(NamedTuple):
    """What one source has said about one item, over all its imports."""

    source: str
    batch: int  # The number of the last import that held it.
    precision_s: int
    heard: Heard


class Tally(NamedTuple):
    play_count: int
    last_played: int | None
    is_loved: bool
    stars: float | None


def merged(old: Heard, new: Heard, precision_s: int) -> Heard:
    """Join two imports of one item. No play is lost, and the newer verdicts hold."""
    if precision_s == 1:  # Nobody starts a track twice in one second.
        times = sorted({*old.times, *new.times})
    elif not old.times:
        times = sorted(new.times)
    else:
        times = sorted((Counter(old.times) | Counter(new.times)).elements())
    return Heard(
        times,
        max(old.counter, new.counter),
        _latest(old.last_counted, new.last_counted),
        old.is_loved if new.is_loved is None else new.is_loved,
        old.stars if new.stars is None else new.stars,
    )


def tally(accounts: Sequence[Account]) -> Tally:
    """Add up all that is said of one track."""
    times = _distinct_plays(accounts)
    counters: dict[int, int] = defaultdict(int)
    for account in accounts:  # One import may list two files that are this one track.
        counters[account.batch] += account.heard.counter
    counted_until = _latest(*(account.heard.last_counted for account in accounts))
    # A day's grace allows for a clock in another zone.
    later = sum(time > counted_until + DAY_S for time in times) if counted_until else 0
    play_count = max(len(times), max(counters.values(), default=0) + later)
    last_played = _latest(counted_until, max(times, default=None))
    is_dated = last_played is not None and last_played >= UNDATED_BEFORE
    starred = ((a.batch, a.heard.stars) for a in accounts if a.heard.stars)
    stars = max(starred, default=(0, None))[1]
    return Tally(play_count, last_played if is_dated else None, _is_loved(accounts), stars)


def _distinct_plays(accounts: Sequence[Account]) -> list[int]:
    """List each play once. One that is known to the minute may be one known to the second."""
    times = list({time for a in accounts if a.precision_s == 1 for time in a.heard.times})
    for precision_s in (MINUTE_S, DAY_S):
        by_batch: dict[int, list[int]] = defaultdict(list)
        for account in accounts:
            if account.precision_s == precision_s:
                by_batch[account.batch] += account.heard.times
        for coarse in by_batch.values():
            known = [time - time % precision_s for time in times]
            times += (Counter(coarse) - Counter(known)).elements() if known else coarse
    return times


def _is_loved(accounts: Sequence[Account]) -> bool:
    """Each source's last word counts. A heart in the pages overrules them all, either way."""
    said = sorted(
        (a.batch, a.heard.is_loved, a.source) for a in accounts if a.heard.is_loved is not None
    )
    last_words = {source: is_loved for _, is_loved, source in said}
    return last_words.get(BY_HAND, any(last_words.values()))


def _latest(*times: int | None) -> int | None:
    return max(filter(None, times), default=None)
