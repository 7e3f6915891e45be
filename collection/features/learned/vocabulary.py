"""The tags that users see. Listings read this without loading NumPy."""

from collections.abc import Mapping, Sequence

from collection.errors import CollectionError

STYLES = (
    *("classical", "jazz", "blues", "country", "folk", "pop", "rock", "metal", "punk"),
    *("hip-hop", "soul", "reggae", "disco", "electronic", "dance", "ambient"),
)
# A track of a narrow style also gets the tag of the broad one.
BROADER = {"metal": "rock", "punk": "rock", "dance": "electronic", "ambient": "electronic"}
INSTRUMENTS = ("guitar", "piano", "harpsichord", "strings", "woodwind", "drums", "synthesiser")
VOICES = ("vocals", "female vocals", "male vocals", "choir", "opera", "instrumental")
MOODS = ("tender", "nostalgic", "calm", "powerful", "joyful", "tense", "sad", "solemn")
KINDS = {
    tag: kind
    for kind, tags in (
        ("style", (*STYLES, "acoustic")),
        ("instrument", INSTRUMENTS),
        ("voice", VOICES),
        ("mood", MOODS),
    )
    for tag in tags
}
LIKELY = 50.0  # From this score on, a track is said to have a mood, an instrument or a voice.
LIKELY_STYLE = 35.0  # The scores of the styles add up to 100, so a second one needs less.
TAG_COLUMNS = ("kind", "tag", "score")

_SPELLINGS = {"synth": "synthesiser", "synthesizer": "synthesiser", "heavymetal": "metal"}


def with_narrower(scores: Mapping[str, float]) -> dict[str, float]:
    """Add the score of each narrow style to that of its broad one."""
    totals = dict(scores)
    for narrow, broad in BROADER.items():
        totals[broad] += scores[narrow]
    return totals


def tag_rows(style: str, scores: Sequence[float]) -> list[tuple[str, str, float]]:
    """List TAG_COLUMNS for a track's own style, its likely tags and all its moods."""
    totals = with_narrower(dict(zip(KINDS, scores, strict=True)))
    least = dict.fromkeys(STYLES, LIKELY_STYLE)
    least |= dict.fromkeys((*MOODS, style, BROADER.get(style, style)), 0.0)
    likely = (tag for tag in KINDS if totals[tag] >= least.get(tag, LIKELY))
    return in_order([(KINDS[tag], tag, round(totals[tag], 1)) for tag in likely])


def in_order(rows: Sequence[tuple[str, str, float]]) -> list[tuple[str, str, float]]:
    """Sort rows of TAG_COLUMNS by kind, with the highest score first within each."""
    kinds = list(KINDS.values())
    return sorted(rows, key=lambda row: (kinds.index(row[0]), -row[2], row[1]))


def known_tag(text: str) -> str:
    """Return the tag that a user means, whatever its case, spaces and hyphens."""
    spellings = {_letters(tag): tag for tag in KINDS} | _SPELLINGS
    if _letters(text) not in spellings:
        raise CollectionError(f'There is no tag "{text[:40]}". The tags are: {", ".join(KINDS)}.')
    return spellings[_letters(text)]


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
