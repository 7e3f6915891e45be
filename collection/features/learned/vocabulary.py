"""The tags that users see. Listings read this without loading NumPy."""

from collections.abc import Sequence

from collection.errors import CollectionError

_FIRST_STYLES = (
    *("classical", "jazz", "blues", "country", "folk", "pop", "rock", "metal", "punk"),
    *("hip-hop", "soul", "reggae", "disco", "electronic", "dance", "ambient"),
)
DANCE_STYLES = ("house", "techno", "trance", "drum and bass", "breakbeat", "hardcore")
_LATER_STYLES = ("latin", "new age", "vocal", "downtempo", *DANCE_STYLES)
STYLES = (*_FIRST_STYLES, *_LATER_STYLES)
# A track of a narrow style also gets the tag of the broad one. A broad one is listed first.
BROADER = {
    **dict.fromkeys(("metal", "punk"), "rock"),
    **dict.fromkeys(("dance", "ambient", "downtempo"), "electronic"),
    **dict.fromkeys(DANCE_STYLES, "dance"),
}
INSTRUMENTS = ("guitar", "piano", "harpsichord", "strings", "woodwind", "drums", "synthesiser")
VOICES = ("vocals", "female vocals", "male vocals", "choir", "opera", "instrumental")
# Every track has a row for each of these, and for the further moods only where they are likely.
MAIN_MOODS = ("tender", "nostalgic", "calm", "powerful", "joyful", "tense", "sad", "solemn")
FURTHER_MOODS = (
    *("angry", "fiery", "harsh", "reckless", "rebellious", "snide", "outrageous", "messy"),
    *("menacing", "eerie", "bleak", "cold", "anguished", "weary", "autumnal"),
    *("quiet", "mellow", "dreamy", "atmospheric", "hypnotic", "spiritual", "pastoral", "cerebral"),
    *("lush", "bittersweet", "romantic", "sweet", "innocent", "sensual", "raunchy", "spicy"),
    *("gritty", "lively", "bitter", "playful", "rollicking"),
)
MOODS = (*MAIN_MOODS, *FURTHER_MOODS)
# This is the order of `tag_scores`, which is public. A new tag goes at the end.
KINDS = {
    tag: kind
    for kind, tags in (
        ("style", (*_FIRST_STYLES, "acoustic")),
        ("instrument", INSTRUMENTS),
        ("voice", VOICES),
        ("mood", MAIN_MOODS),
        ("style", _LATER_STYLES),
        ("mood", FURTHER_MOODS),
    )
    for tag in tags
}
PLACES = {tag: place for place, tag in enumerate(KINDS)}
STYLE_PLACES = [PLACES[style] for style in STYLES]
LIKELY = 50.0  # From this score on, a track is said to have a mood, an instrument or a voice.
LIKELY_STYLE = 30.0  # A track may have several styles, and each is a matter of degree.
TAG_COLUMNS = ("kind", "tag", "score")

_SPELLINGS = {"synth": "synthesiser", "synthesizer": "synthesiser", "heavymetal": "metal"}
_SPELLINGS |= dict.fromkeys(("dnb", "drumbass", "drumnbass", "jungle"), "drum and bass")
_SPELLINGS |= {"rap": "hip-hop", "rb": "soul", "rnb": "soul", "happy": "joyful"}


def lineage(style: str) -> tuple[str, ...]:
    """Return a style with the broader ones that hold it, the broadest last."""
    return (style, *lineage(BROADER[style])) if style in BROADER else (style,)


def likeliest_style(scores: Sequence[float]) -> str:
    """Choose the likeliest broad style, and then the likeliest narrow one for as long as one is."""
    chosen = None
    while within := [style for style in STYLES if BROADER.get(style) == chosen]:
        best = max(within, key=lambda style: scores[PLACES[style]])
        if chosen and scores[PLACES[best]] < max(LIKELY_STYLE, scores[PLACES[chosen]] / 3):
            break
        chosen = best
    return str(chosen)


def tag_rows(style: str, scores: Sequence[float]) -> list[tuple[str, str, float]]:
    """List TAG_COLUMNS for a track's own style, its likely tags and all the main moods."""
    least = dict.fromkeys(STYLES, LIKELY_STYLE) | dict.fromkeys((*MAIN_MOODS, *lineage(style)), 0.0)
    scored = zip(KINDS, scores, strict=True)
    return in_order([(KINDS[t], t, round(s, 1)) for t, s in scored if s >= least.get(t, LIKELY)])


def in_order(rows: Sequence[tuple[str, str, float]]) -> list[tuple[str, str, float]]:
    """Sort rows of TAG_COLUMNS by kind, with the highest score first within each."""
    kinds = list(dict.fromkeys(KINDS.values()))
    return sorted(rows, key=lambda row: (kinds.index(row[0]), -row[2], row[1]))


def known_tag(text: str) -> str:
    """Return the tag that a user means, whatever its case, spaces and hyphens."""
    spellings = {_letters(tag): tag for tag in KINDS} | _SPELLINGS
    if _letters(text) not in spellings:
        raise CollectionError(f'There is no tag "{text[:40]}". The tags are: {", ".join(KINDS)}.')
    return spellings[_letters(text)]


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
