"""The stage that groups the matched performances into works, and names them."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from typing import Any

from sqlalchemy import Connection

from collection.ability.singing.ranks import BASELINE, PROPOSED, rank_sums
from collection.grouping.linked import groups
from collection.paths import short_name
from collection.store import descriptors, scores, works


def group_works(connection: Connection, listed: Set[int]) -> None:
    """Make the works follow the matches. One that is as it was keeps its alignment."""
    sources = scores.read_links(connection, "version_of")
    linked = ([i for i in group if i in listed] for group in groups(works.read_matches(connection)))
    linked = (_one_of_each_recording(group, sources) for group in linked)
    wanted = sorted((group for group in linked if len(group) > 1), key=len, reverse=True)
    names = ("duration_s", "title", "work", "composer", "path", *BASELINE, *PROPOSED)
    tracks = descriptors.read_tracks(connection, names, (i for group in wanted for i in group))
    left = {work.work_id: work for work in works.read_works(connection)}
    work_of = {track_id: work.work_id for work in left.values() for track_id in work.track_ids}
    for group in wanted:
        group.sort(key=lambda track_id: tracks[track_id]["duration_s"])
        name = _name([tracks[track_id] for track_id in group])
        heirs = Counter(work_of[i] for i in group if work_of.get(i) in left).most_common(1)
        old = left.pop(heirs[0][0]) if heirs else None
        if old is None or not old.is_aligned or set(old.track_ids) != set(group):
            works.write_work(connection, old.work_id if old else None, name, group)
        elif old.name != name:
            works.rename_work(connection, old.work_id, name)
        singers = [tracks[i] for i in group if tracks[i]["kmeans_distance"] is not None]
        sums = zip(singers, rank_sums(singers), strict=True)
        works.write_rank_sums(connection, (row | {"track_id": t["track_id"]} for t, row in sums))
    works.drop_works(connection, list(left))


def _one_of_each_recording(group: Sequence[int], sources: Mapping[int, int]) -> list[int]:
    """An edit or an instrumental is no other performance. One may stand in for its source."""
    last_to_first = sorted(group, key=lambda i: (i in sources, i), reverse=True)
    return sorted({sources.get(i, i): i for i in last_to_first}.values())


def _name(tracks: Sequence[Mapping[str, Any]]) -> str:
    def commonest(tag: str) -> str:
        counted = Counter(track[tag] for track in tracks if track[tag]).most_common(1)
        return str(counted[0][0]) if counted else ""

    composer, work, title = map(commonest, ("composer", "work", "title"))
    name = ": ".join(filter(None, (composer, "" if work in title else work, title)))
    return name if work or title else f"Untitled, as in {short_name(tracks[0]['path'])}"
