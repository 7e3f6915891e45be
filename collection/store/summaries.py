"""Says in a few words what a cluster, an album or an artist's tracks are like."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain

from collection.features.learned.vocabulary import LIKELY, MOODS, STYLES
from collection.store.engine.database import Database
from collection.store.listings import rows_of

_STYLES = ", ".join(f"'{tag}'" for tag in STYLES)
_LIKELY_TAGS = f"(SELECT * FROM tag_rows WHERE score >= {LIKELY} OR tag IN ({_STYLES})) AS likely"


def summaries_of(database: Database, groups: Sequence[Sequence[int]]) -> list[dict[str, list[str]]]:
    """Name the leading tags, moods and artists of each group of tracks."""
    tags: dict[int, list[str]] = defaultdict(list)
    names: dict[int, list[str]] = defaultdict(list)
    for view, column, texts in ((_LIKELY_TAGS, "tag", tags), ("credits", "artist", names)):
        for row in rows_of(database, view, column, chain.from_iterable(groups)):
            texts[row["track_id"]].append(row[column])
    return [_summary([tags[i] for i in ids], [names[i] for i in ids]) for ids in groups]


def _summary(
    tracks_tags: Sequence[Sequence[str]], credits: Sequence[Sequence[str]]
) -> dict[str, list[str]]:
    tags, names = (Counter(sorted(chain.from_iterable(texts))) for texts in (tracks_tags, credits))
    common = [tag for tag, count in tags.most_common() if count >= 0.4 * len(tracks_tags)]
    if tags["vocals"] <= tags["instrumental"] or {"female vocals", "male vocals"} & set(common):
        common = [tag for tag in common if tag != "vocals"]
    if tags["vocals"] > tags["instrumental"]:
        common = [tag for tag in common if tag != "instrumental"]
    return {
        "tags": [tag for tag in common if tag not in MOODS][:4],
        "moods": [tag for tag in common if tag in MOODS][:2],
        "artists": [name for name, _ in names.most_common(3)],
    }
