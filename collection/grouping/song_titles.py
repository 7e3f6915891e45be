"""Reads a title as the name of a song, less whatever marks it as one version of that song."""

import re
from functools import lru_cache

from collection.text import searchable

# Whatever ends with one of these is a version: "Alpha's Sunset Mix".
_NOUNS = (
    r"\w*(?:versione?|versao|versie|versjon|versio|fassung)|ver\.?|wersja|версия|(?:re-?)?mix|rmx"
    r"|(?:re-?)?edit|re-?master\w*|remasteri[sz]\w+|demo|dub|rework|bootleg|sessions?|cover"
    r"|instrumental\w*|karaoke|a ?cap+el+a|re-?record\w+|outtake|recording|mezcla|ремикс"
    r"|ремастер\w*|版本?|バージョン|リミックス|リマスター|ミックス|버전"
)
# These are words of titles too, so they count only where nothing else is said.
_ADJECTIVES = (
    r"live|acoustic|unplugged|mono|stereo|single|album|radio|extended|original|alternat\w+|alt"
    r"|explicit|clean|bonus|track|take|edited|excerpt|snippet|preview|reprise|vip|early|rough"
    r"|digital\w*|deluxe|edition|anniversary|off|vocal|backing|playback|rehearsal|studio|remixed"
    r"|acustic[oa]|acoustique|akusti\w+|strumentale|maqueta|maquette|directo|na zywo|концерт\w*"
    r"|акустика|минус|инструментал|ライブ|ライヴ|カラオケ|インスト|inst|现场|現場|伴奏|라이브|mr"
)
# Whatever begins so is a version: "Live at Leeds".
_OPENINGS = (
    r"(?:recorded )?live ?(?:[@,:/-]|(?:at|in|from|on|aus|im|a|au|en|\d+)\b)|en (?:vivo|directo?)"
    r"|(?:re-?master\w*|remix\w*|versione?|versao|wersja|версия|demo|instrumental|karaoke|mixed)\b"
    r"|en (?:public|concert)|ao vivo|dal vivo|from (?:\"|the .*(?:film|picture|album))"
    r"|(?:feat|ft|featuring|prod)\b|bonus track|take \d|originally performed"
)
_NUMBERS = r"(?:[\d\W]|(?<=\d)th)*+"
# The words are folded as a title is, which takes the marks off kana too.
_A_VERSION = re.compile(
    rf"(?:{searchable(_OPENINGS)}).*|(?:.*[^a-z])?(?:{searchable(_NOUNS)})[\d\W]*"
    rf"|{_NUMBERS}(?:(?:{searchable(_ADJECTIVES)})(?![a-z]){_NUMBERS})+"
)
_ASIDE = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]|~([^~]+)~|\s-([^-\s][^-]*)-$")
_UNBRACKETED = re.compile(r"\s(?:(?:feat|ft)\.|featuring\b|(?:\d{4} )?remaster(?:ed)?\b).*")
_PART = re.compile(r"\b(?:part|pt|no|op|bwv|teil)\b\W*(?:\d+|[ivx]+\b)")
_UNSPECIFIC = re.compile(
    r"(?:audio)?(?:track|titel|piste|pista)\d*|untitled|unknown|intro(?:duction)?|outro|interlude"
    r"|skit|improvisation|hiddentrack|[ivx\d]*(?:allegr|andant|adagi|presto|largo|larghetto|lento"
    r"|vivace|moderato|scherzo|menuet|minuet|rondo|finale|recitat|allemande|courante|sarabande"
    r"|gigue)(?:o|e|etto|ino|to|ive|ivo)?(?:molto|assai|ma|non|troppo|con|brio|moto|moderato|vivace"
    r"|cantabile|allegro|presto)*|[ivx\d]*(?:prelude|aria|fugue|overture|chorale?)"
)
# These leave it the same recording, which services and taggers mark as they please.
_SAME_RECORDING = (
    r"(?:\d{4} )?(?:- )?(?:digital(?:ly)? )?re-?master(?:ed)?(?: version| in| \d{4})*"
    r"|(?:feat|ft|featuring|with)\b[^()\[\]]*|(?:album|lp) version|original mix|explicit|stereo"
    r"|bonus track"
)
_OF_THE_RELEASE = re.compile(
    rf"[(\[](?:{_SAME_RECORDING})[)\]]|\s-\s(?:{_SAME_RECORDING})$|\s(?:feat|ft)\.\s[^()\[\]]*"
)
LONGEST_MARK = 120


@lru_cache(maxsize=1 << 14)
def read_title(title: str) -> tuple[str, bool]:
    """Return the song's name in plain letters, and whether the title marks a version.

    A year or a catalogue number alone is part of the name: "Diary (1984)" is not "Diary (1999)".
    """
    plain = searchable(title)
    first, *dashed = re.split(r"\s+[-/]+\s+", _ASIDE.sub(_unless_a_version, plain))
    kept = [_UNBRACKETED.sub("", first), *(_what_is_left(part) for part in dashed)]
    name, whole = (re.sub(r"[\W_]", "", t.replace("&", "and")) for t in ("".join(kept), plain))
    return name or whole or plain, bool(name) and name != whole


def recording_name(title: str) -> str:
    """Return a title in plain letters, less its guests and remasters. "Live" and remixes stay."""
    plain = searchable(title)
    return re.sub(r"[\W_]", "", _OF_THE_RELEASE.sub("", plain).replace("&", "and")) or plain


def is_unspecific(name: str) -> bool:
    """Tell whether many of one artist's tracks may have this name, as they may "Allegro"."""
    return bool(_UNSPECIFIC.fullmatch(name))


def _unless_a_version(aside: re.Match[str]) -> str:
    return " " + _what_is_left("".join(filter(None, aside.groups())))


def _what_is_left(aside: str) -> str:
    """Drop an aside that marks a version. Of "Part 2, Live", the part is kept."""
    parts, rest = _PART.findall(aside), _PART.sub("", aside).strip(" ,")
    is_version = len(rest) <= LONGEST_MARK and _A_VERSION.fullmatch(rest)
    return " ".join(parts) if is_version else aside
