"""Divides a request into clauses, and finds which of them are ruled out.

Sentence embeddings overlook "no" and "without", so this comes before any guessing.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from collection.library.search.phrases import meaning_of, words_of

_NEGATIONS = {"no", "not", "without", "nothing", "never", "except", "minus", "avoid", "nor", "skip"}
_NEGATIONS |= {"neither", "dont", "doesnt", "isnt", "arent", "excluding", "zero", "hate", "dislike"}
_ENDS = {
    *",;.:!?()",
    "but",
    "with",
    "for",
    "just",
    "only",
    "yet",
    "though",
    "while",
    "that",
    "more",
}
FILLERS = frozenset(
    """a an the and or & / of to in on at by from as is are be it its this these those i im id me my
    we our you your some any all something anything stuff music song songs track tracks tune tunes
    piece pieces record records playlist sound sounds sounding like want wanna need would find play
    give show get please very really quite too so much more most bit little lot lots kind sort good
    nice great best about around between roughly has have having when where which who can could do
    does feel feels feeling vibe vibes mood style there
    than mostly also what wanted""".split()  # noqa: SIM905
)
# Each way of speaking, and a plainer one.
_PLAINER = {
    r"\bnon[ -]stop\b": "nonstop",
    r"\bno worries\b": "carefree",
    r"\bnot (?:only|without)\b|\bnothing but\b|\bheavy on\b": ",",
    r"\b(?:(?:any|every)thing but|instead of|(?:ra|o)ther than|light on)\b": "no",
    r"\b(?:sans|w/o|wihtout|withot|witout)\b": "no",
    r"\b(?:non[ -]|less |fewer )(\w+)|(?<!\S)-([a-z]+)": r", no \1\2,",
    r"\s[-\u2013\u2014]+\s|\u2014": ",",
}
_LACKING = re.compile(r"\b(\w+)(?:less|[ -]free)\b")


@dataclass
class Clause:
    words: list[str]
    is_negated: bool
    follows_comma: bool


def clauses_of(text: str) -> list[Clause]:
    """Divide lower-case text. A negation with nothing after it rules out what came before."""
    for manner, plainer in _PLAINER.items():
        text = re.sub(manner, plainer, text)
    clauses: list[Clause] = []
    for clause in _divided(words_of(_LACKING.sub(_as_negation, text))):
        if clause.words:
            clauses.append(clause)
        elif clause.is_negated and clauses and not clause.follows_comma:
            clauses[-1].is_negated = True
    return clauses


def _as_negation(match: re.Match[str]) -> str:
    """Rewrite "drumless" and "vocal-free", but not "hopeless"."""
    is_lack = meaning_of((match[1],)) and not meaning_of((match[0],))
    return f", no {match[1]}," if is_lack else match[0]


def _divided(words: Sequence[str]) -> Iterator[Clause]:
    clause = Clause([], is_negated=False, follows_comma=False)
    for word in (*words, "."):
        if word not in _ENDS and word not in _NEGATIONS:
            clause.words += [word] if clause.words or word == "or" or word not in FILLERS else []
        elif clause.words or not word.isalpha():
            yield clause
            clause = Clause([], word in _NEGATIONS, follows_comma=not word.isalpha())
        else:  # "Nothing with drums" is still a negation.
            clause.is_negated |= word in _NEGATIONS
