"""Reads a request in words: what it asks for, what it rules out, and what is left unknown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from collection.library.search.bounds import Bound, take_bounds
from collection.library.search.clauses import FILLERS, Clause, clauses_of
from collection.library.search.phrases import Meaning, meaning_of, sort_of, words_of
from collection.text import searchable

LONGEST_PHRASE = 3
_NAMES = {"tempo": "fast", "-tempo": "slow", "energy": "high energy", "-energy": "low energy"}
_NAMES |= {"valence": "positive", "-valence": "negative"}


@dataclass(frozen=True)
class Wish:
    words: str  # Empty for a guess at the whole request.
    meaning: Meaning | None  # None if the words are not understood.
    is_negated: bool = False
    # "or" if it may stand in for what came before, and "and" if it is a part of that alternative.
    link: str = ""
    is_guessed: bool = False  # Its meaning is from the text model.
    weight: float = 1.0

    @property
    def sort(self) -> str | None:
        return sort_of(self.meaning) if self.meaning else None

    def __str__(self) -> str:
        names = [_NAMES.get(n) or n.replace("-", "no ", n[0] == "-") for n in self.meaning or ()]
        names = ["neither fast nor slow"] if names == ["fast", "slow"] else names
        lead = ("not" if self.sort == "manner" else "no") if self.is_negated else self.link
        subject = f'"{self.words}"' if self.words else "the whole"
        is_plain = words_of(" ".join(names[:1])) == words_of(self.words)
        return f"{lead} {names[0] if is_plain else subject + ' as ' + ', '.join(names)}".lstrip()


@dataclass(frozen=True)
class Reading:
    wishes: tuple[Wish, ...]
    bounds: tuple[Bound, ...]
    wanted: str = ""  # All the words that are not ruled out, in their order.
    notes: tuple[str, ...] = ()  # What could not be done.
    lacks_model: bool = False

    @property
    def is_empty(self) -> bool:
        return not self.understood and not self.bounds

    @property
    def understood(self) -> list[Wish]:
        return [wish for wish in self.wishes if wish.meaning]

    @property
    def unknown(self) -> list[str]:
        return [wish.words for wish in self.wishes if not wish.meaning]

    def __str__(self) -> str:
        sentences = []
        text = "".join(f"{' ' if wish.link else '; '}{wish}" for wish in self.understood)
        if text := text + "".join(f"; {bound}" for bound in self.bounds):
            sentences.append(f"Read as: {text.lstrip('; ')}.")
        if self.unknown:
            quoted = ", ".join(f'"{words}"' for words in self.unknown)
            sentences.append(f"Not understood: {quoted}.")
        return " ".join([*sentences, *self.notes])


def read_known(text: str) -> Reading:
    """Read the phrases that are known. A clause's other words become a wish with no meaning."""
    bounds, rest = take_bounds(searchable(text))
    clauses = clauses_of(rest)
    by_clause = [_wishes(clause) for clause in clauses]
    for last, clause in enumerate(clauses):
        if "or" in clause.words and not clause.is_negated:
            _join_list(clauses[: last + 1], by_clause)
    wanted = (" ".join(clause.words) for clause in clauses if not clause.is_negated)
    wishes, notes = _without_contradictions(list(chain.from_iterable(by_clause)))
    return Reading(wishes, tuple(dict.fromkeys(bounds)), ", ".join(wanted), notes)


def _wishes(clause: Clause) -> list[Wish]:
    words, is_negated, start = clause.words, clause.is_negated, 0
    known: list[Wish] = []
    unknown: list[str] = []
    while start < len(words):
        phrases = (tuple(words[start : start + size]) for size in range(LONGEST_PHRASE, 0, -1))
        if (phrase := next(filter(_is_known, phrases), None)) is None:
            unknown += [] if words[start] in FILLERS else [words[start]]
            start += 1
            continue
        wish, before = Wish(" ".join(phrase), meaning_of(phrase)), words[start - 1]
        is_choice = bool(known) and before in ("or", "/")
        if is_negated and known and not is_choice:
            is_negated = _is_still_negated(known[-1], wish, has_and=before in ("and", "&"))
        link = "or" if is_choice and not is_negated else ""
        known.append(replace(wish, is_negated=is_negated, link=link))
        start += len(phrase)
    return _paired(known) + ([Wish(" ".join(unknown), None, is_negated)] if unknown else [])


def _is_known(phrase: tuple[str, ...]) -> bool:
    return not set(phrase) <= FILLERS and meaning_of(phrase) is not None


def _is_still_negated(last: Wish, wish: Wish, *, has_and: bool) -> bool:
    """It is in "no drums and guitar" and "no sad piano", but not in "no vocals and fast"."""
    return last.sort == wish.sort if has_and else last.sort != "player"


def _paired(wishes: list[Wish]) -> list[Wish]:
    """Read "fast jazz or slow blues" as two pairs, since both sides have one form."""
    for middle in range(2, len(wishes) - 1):
        left, right = ([wish.sort for wish in wishes[i : i + 2]] for i in (middle - 2, middle))
        if wishes[middle].link == "or" and left == right and not wishes[middle + 1].link:
            for place in (middle - 1, middle + 1):
                wishes[place] = replace(wishes[place], link=wishes[place].link or "and")
    return wishes


def _join_list(clauses: Sequence[Clause], by_clause: list[list[Wish]]) -> None:
    """Read "jazz, blues or soul" as one choice, and "no drums, guitar or vocals" as one negation.

    The last clause has the "or". The list reaches back over those that are one phrase of its sort.
    """
    first = last = len(clauses) - 1
    sorts = {wish.sort for wish in by_clause[last]}
    while first and clauses[first].follows_comma and not clauses[first].is_negated:
        if len(sorts) > 1 or [wish.sort for wish in by_clause[first - 1]] != list(sorts):
            break
        first -= 1
    is_negated = clauses[first].is_negated
    for place in range(first + 1, last + 1):
        clauses[place].is_negated = is_negated
        link = "" if is_negated else "or"
        by_clause[place] = [replace(w, is_negated=is_negated, link=link) for w in by_clause[place]]


def _without_contradictions(wishes: Sequence[Wish]) -> tuple[tuple[Wish, ...], tuple[str, ...]]:
    """Drop a negation that would take with it what is asked for, as in "jazz without saxophone"."""
    asked = {next(iter(wish.meaning)) for wish in wishes if wish.meaning and not wish.is_negated}
    vain = [w for w in wishes if w.is_negated and w.meaning and next(iter(w.meaning)) in asked]
    # A rapper is heard as a voice, so "no singing" would take rap with it.
    vain += [w for w in wishes if w.is_negated and w.words == "singing" and "hip-hop" in asked]
    notes = (f'"{wish.words}" cannot be told apart from what is asked for.' for wish in vain)
    return tuple(wish for wish in wishes if wish not in vain), tuple(notes)
