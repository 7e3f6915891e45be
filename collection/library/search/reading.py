"""Reads a request in words: what it asks for, what it rules out, and what is left unknown.

Sentence embeddings overlook "no" and "without", so the clauses and the negations are found first.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from collection.features.learned.vocabulary import KINDS
from collection.library.search.bounds import Bound, take_bounds
from collection.library.search.phrases import Meaning, meaning_of, words_of
from collection.text import searchable

LONGEST_PHRASE = 3
_NEGATIONS = {"no", "not", "non", "without", "nothing", "never", "except", "minus", "avoid", "nor"}
_NEGATIONS |= {"neither", "dont", "doesnt", "isnt", "arent", "excluding", "skip", "less", "zero"}
# A negation reaches as far as one of these.
_ENDS = {*",;.:!?()", "but", "with", "for", "just", "only", "yet", "though", "while", "that"}
_FILLERS = frozenset(
    """a an the and or & / of to in on at by from as is are be it its this these those i im id me my
    we our you your some any all something anything stuff music song songs track tracks tune tunes
    piece pieces record records playlist sound sounds sounding like want wanna need would find play
    give show get please very really quite too so much more most bit little lot lots kind sort good
    nice great best about around between roughly has have having when where which who can could do
    does feel feels feeling vibe vibes mood style there than mostly also""".split()  # noqa: SIM905
)
_IDIOMS = re.compile(r"\b(?:(non)[ -](stop)|(no) (worries))\b")  # These rule nothing out.
_NAMES = {"tempo": "fast", "-tempo": "slow", "energy": "high energy", "-energy": "low energy"}
_NAMES |= {"valence": "positive", "-valence": "negative"}


@dataclass(frozen=True)
class Wish:
    words: str  # Empty for a guess at the whole request.
    meaning: Meaning | None  # None if the words are not understood.
    is_negated: bool = False
    is_alternative: bool = False  # It follows an "or", so it may stand in for the wish before it.
    is_guessed: bool = False  # Its meaning is from the text model.
    weight: float = 1.0

    def __str__(self) -> str:
        names = [
            _NAMES.get(name, name.replace("-", "no ", name[0] == "-"))
            for name in self.meaning or ()
        ]
        is_noun = all(KINDS.get(name, "mood") != "mood" for name in list(self.meaning or ())[:1])
        lead = ("no " if is_noun else "not ") if self.is_negated else "or " * self.is_alternative
        if words_of(" ".join(names[:1])) == words_of(self.words):
            return lead + names[0]
        subject = f'"{self.words}"' if self.words else "the whole"
        return f"{lead}{subject} as {', '.join(names)}"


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
        if parts := [*self.understood, *self.bounds]:
            sentences.append(f"Read as: {'; '.join(map(str, parts))}.")
        if self.unknown:
            quoted = ", ".join(f'"{words}"' for words in self.unknown)
            sentences.append(f"Not understood: {quoted}.")
        return " ".join([*sentences, *self.notes])


def read_known(text: str) -> Reading:
    """Read the phrases that are known. A clause's other words become a wish with no meaning."""
    bounds, rest = take_bounds(_IDIOMS.sub(r"\1\2\3\4", searchable(text)))
    clauses = list(_clauses(words_of(rest)))
    wishes = tuple(wish for clause in clauses for wish in _wishes(*clause))
    wanted = ", ".join(" ".join(words) for words, is_negated in clauses if words and not is_negated)
    return Reading(wishes, tuple(dict.fromkeys(bounds)), wanted)


def _clauses(words: Sequence[str]) -> Iterator[tuple[list[str], bool]]:
    """Yield each clause's words, and whether they are ruled out."""
    clause: list[str] = []
    is_negated = False
    for before, word in zip(("", *words), (*words, ","), strict=True):
        if word == "free" and clause and meaning_of((before,)):  # As in "vocal-free".
            yield from ((clause[:-1], is_negated), ([before], True))
            clause = []
        elif word in _ENDS or word in _NEGATIONS:
            yield clause, is_negated
            is_exception = word == "but" and before in ("anything", "everything")
            is_only = word == "but" and before == "nothing"
            # "Nothing with drums" is still a negation.
            is_kept = is_negated and not clause and word.isalpha() and not is_only
            clause, is_negated = [], word in _NEGATIONS or is_exception or is_kept
        elif clause or word not in _FILLERS:
            clause.append(word)


def _wishes(words: Sequence[str], is_negated: bool) -> list[Wish]:
    known: list[Wish] = []
    unknown: list[str] = []
    start = 0
    while start < len(words):
        phrases = (tuple(words[start : start + size]) for size in range(LONGEST_PHRASE, 0, -1))
        if phrase := next(filter(meaning_of, phrases), None):
            is_alternative = bool(known) and words[start - 1] in ("or", "/") and not is_negated
            known.append(Wish(" ".join(phrase), meaning_of(phrase), is_negated, is_alternative))
        else:
            unknown.append(words[start])
        start += len(phrase) if phrase else 1
    content = [word for word in unknown if word not in _FILLERS]
    return known + ([Wish(" ".join(content), None, is_negated)] if content else [])
