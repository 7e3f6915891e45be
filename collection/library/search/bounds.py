"""Takes the tempi, decades and years out of a request, as ranges."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

NEAR_TEMPO = 0.04
_DECADES = ("twenties", "thirties", "forties", "fifties", "sixties", "seventies", "eighties")
_DECADE_STARTS = {word: 1920 + 10 * place for place, word in enumerate((*_DECADES, "nineties"))}
_DECADE_STARTS["noughties"] = 2000
_NOT = r"(?:(?P<negation>not|no|nothing|except|without)\s+(?:(?:from|in|of|at)\s+)?(?:the\s+)?)?"
_THE = r"[\s-]*(?:the\s+)?"
_SIDE = (
    rf"(?:(?P<above>over|above|after|post|since|(?:more|faster|later) than|at least|>=?){_THE}"
    rf"|(?P<below>under|below|before|pre|(?:less|slower|earlier) than|at most|up to|<=?){_THE})?"
)
_TO = r"\s*(?:-|to|and)\s*"
_BPM, _YEAR = r"(?<![\d.])\d{2,3}(?:\.\d+)?", r"(?:19|20)\d\d"
_START = rf"(?<!\w){_NOT}{_SIDE}"
_TEMPO = re.compile(
    rf"{_START}(?P<first>{_BPM})(?:{_TO}(?P<last>{_BPM}))?\s*-?(?:bpm|beats (?:a|per) minute)\b"
)
_A_DECADE = rf"(?:19|20)?\d0s|{'|'.join(_DECADE_STARTS)}"
_DECADE = re.compile(
    rf"{_START}(?:(?P<part>early|mid|late)[ -])?(?P<first>{_A_DECADE})"
    rf"(?:\s*(?:-|to|through){_THE}(?P<last>{_A_DECADE}))?\b"
)
# Other ways to write a tempo, and the usual one for each.
_REWRITTEN = {
    rf"({_BPM})\s*\+\s*bpm": r"over \1 bpm",
    rf"({_BPM}) or ({_BPM})\s*bpm": r"\1 bpm \2 bpm",
    rf"(?<![\d\s])\s*\bbpm[\s:=]+({_BPM}(?:{_TO}{_BPM})?)(?![\ds])": r" \1 bpm",
}
_YEARS = re.compile(rf"{_START}(?P<first>{_YEAR})(?:{_TO}(?P<last>{_YEAR}))?\b")
_PARTS = {None: (0, 9), "early": (0, 3), "mid": (3, 6), "late": (6, 9)}


@dataclass(frozen=True)
class Bound:
    column: str  # Of the view `tracks`.
    least: float | None
    most: float | None
    is_negated: bool = False

    @property
    def sql(self) -> str:
        value = "coalesce(original_year, year)" if self.column == "year" else self.column
        test = f"{value} BETWEEN {self.least or 0:g} AND {self.most or 9999:g}"
        return f"NOT coalesce({test}, false)" if self.is_negated else test

    def __str__(self) -> str:
        ends = [f"{end:.0f}" for end in (self.least, self.most) if end is not None]
        side = "up to " if self.least is None else "from " if self.most is None else ""
        unit = " BPM" * (self.column == "tempo_bpm")
        return f"{'not ' * self.is_negated}{side}{' to '.join(dict.fromkeys(ends))}{unit}"


def take_bounds(text: str) -> tuple[list[Bound], str]:
    """Return the ranges that `searchable` text names, and the text with commas in their place."""
    bounds: list[Bound] = []
    for unusual, usual in _REWRITTEN.items():
        text = re.sub(unusual, usual, text)
    for pattern, read in ((_TEMPO, _tempo), (_DECADE, _decade), (_YEARS, _years)):
        bounds += map(read, pattern.finditer(text))
        text = pattern.sub(",", text)
    return bounds, text


def conditions_of(bounds: list[Bound]) -> Iterator[str]:
    """Write SQL on `tracks`. A track may lie in any one of the closed ranges of a column."""
    closed = [b for b in bounds if not b.is_negated and None not in (b.least, b.most)]
    yield from (bound.sql for bound in bounds if bound not in closed)
    for column in dict.fromkeys(bound.column for bound in closed):
        yield f"({' OR '.join(bound.sql for bound in closed if bound.column == column)})"


def _tempo(match: re.Match[str]) -> Bound:
    least, most = sorted(float(match[end] or match["first"]) for end in ("first", "last"))
    slack = 0 if match["last"] or match["above"] or match["below"] else NEAR_TEMPO
    return _sided(match, "tempo_bpm", least * (1 - slack), most * (1 + slack))


def _decade(match: re.Match[str]) -> Bound:
    least, most = sorted(_start_of(match[end] or match["first"]) for end in ("first", "last"))
    first, last = _PARTS[match["part"]]
    return _sided(match, "year", least + first, most + (9 if match["last"] else last))


def _start_of(decade: str) -> int:
    start = _DECADE_STARTS.get(decade) or int(re.sub(r"\D", "", decade))
    return start + (0 if start > 100 else 2000 if start < 30 else 1900)


def _years(match: re.Match[str]) -> Bound:
    least, most = sorted(int(match[end] or match["first"]) for end in ("first", "last"))
    return _sided(match, "year", least, most)


def _sided(match: re.Match[str], column: str, least: float, most: float) -> Bound:
    is_negated = bool(match["negation"])
    if match["above"]:
        edge = most + 1 if match["above"] in ("after", "post") else least
    elif match["below"]:
        edge = least - 1 if match["below"] in ("before", "pre") else most
    else:
        return Bound(column, least, most, is_negated)
    if is_negated and column == "year":  # "Not before 1990" starts in the year after the edge.
        edge += 1 if match["below"] else -1
    return (
        Bound(column, edge, None)
        if bool(match["above"]) != is_negated
        else Bound(column, None, edge)
    )
