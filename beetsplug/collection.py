"""The beets plugin. `beet collection` copies results into beets' database, and writes no file."""

import os
from collections import defaultdict
from optparse import Values
from typing import Any, ClassVar

import confuse
import mediafile
from beets import ui
from beets.dbcore import types
from beets.exceptions import UserError
from beets.library import Item, Library
from beets.plugins import BeetsPlugin

import collection
from collection.features.learned.vocabulary import LIKELY
from collection.paths import absolute_pairs, composed, mapped, readable

PREFIX = "collection_"
_SCORES = ("ability", "singing", "energy", "valence", "taste")
_TEXTS = ("style", "moods", "cluster")
# A file that a cue sheet divides has several tracks, and is one item to beets.
_TRACKS = f"""SELECT track_id, path, coalesce(duplicate_of, track_id) AS best_copy,
        style, tempo_bpm, musical_key, {", ".join(_SCORES)}
    FROM tracks WHERE status = 'ok'
        AND path NOT IN (SELECT path FROM tracks WHERE status = 'ok' AND start_s > 0)"""
_MOODS = f"""SELECT track_id, tag FROM auto_tags WHERE kind = 'mood' AND score >= {LIKELY}
    ORDER BY score DESC, tag"""
_CLUSTERS = """SELECT m.track_id, c.name FROM members m
    JOIN cluster_tree c ON c.cluster_id = m.cluster_id
    WHERE c.tree = 'default' AND c.is_leaf AND NOT m.is_guest"""

Results = dict[str, Any]


class CollectionPlugin(BeetsPlugin):
    item_types: ClassVar[dict[str, types.Type[Any, Any]]] = {
        **{PREFIX + name: types.NULL_FLOAT for name in _SCORES},
        **{PREFIX + name: types.STRING for name in _TEXTS},
    }

    def __init__(self) -> None:
        super().__init__()
        self.config.add({"db": None, "path_map": {}, "fill": False, "tags": False})
        self.config["db"].redact = True  # A URL may hold a password.
        if self.config["tags"].get(bool):
            # With add_media_field, `beet update` would empty the fields of a file that lacks them.
            for name in (*_SCORES, *_TEXTS):
                mediafile.MediaFile.add_field(PREFIX + name, _media_field(name))
            self.register_listener("write", _add_tags)

    def commands(self) -> list[ui.Subcommand]:
        command = ui.Subcommand("collection", help="copy collection's results into the library")
        command.parser.add_option("--db", help="collection's SQLite file or postgresql:// URL")
        for option, text in (
            ("--fill", "also fill bpm and initial_key where they are empty"),
            ("--pretend", "show the changes, and make none"),
        ):
            command.parser.add_option(option[1:3], option, action="store_true", help=text)
        command.func = self._copy
        return [command]

    def _copy(self, library: Library, options: Values, query: list[str]) -> None:
        path_map = self.config["path_map"].get(confuse.MappingValues(str))
        try:
            by_path = _read_results(options.db or self.config["db"].get(), path_map)
        except collection.CollectionError as error:
            raise UserError(str(error)) from error
        fills = options.fill or self.config["fill"].get(bool)
        changed, unmatched = 0, 0
        items = library.items(query)
        with library.transaction():
            for item in items:
                if (results := _results_of(item, by_path)) is None:
                    self._log.debug("not analysed: {}", item)
                    unmatched += 1
                elif _update(item, results, fills=fills):
                    changed += 1
                    (ui.show_model_changes if options.pretend else Item.store)(item)
        done = "Would update" if options.pretend else "Updated"
        ui.print_(f"{done} {changed:,} of {len(items):,} items.")
        if unmatched:
            ui.print_(
                f"Not analysed by collection: {unmatched:,}. Index their folder or, if it knows "
                "them by other paths, set path_map. To list them: beet -vv collection"
            )


def _read_results(db: str | None, path_map: dict[str, str]) -> dict[str, Results]:
    """Return each analysed file's results, by the path that beets knows it by."""
    with collection.Library(db, create=False) as library:
        tracks, clusters = library.query(_TRACKS), dict(library.query(_CLUSTERS).rows)
        moods = defaultdict(list)
        for track_id, mood in library.query(_MOODS).rows:
            moods[track_id].append(mood)
    pairs, by_path = absolute_pairs(path_map), {}
    for track in tracks:
        track["moods"] = "; ".join(moods[track["track_id"]]) or None
        track["cluster"] = clusters.get(track["best_copy"])
        by_path[composed(mapped(track["path"], pairs))] = track
    return by_path


def _results_of(item: Item, by_path: dict[str, Results]) -> Results | None:
    path = os.fsdecode(item.path)
    return by_path.get(composed(readable(path))) or by_path.get(
        composed(readable(os.path.realpath(path)))
    )


def _held(item: Item, name: str) -> Any:
    """Return None for a field that the item lacks, where beets would give its type's blank."""
    return item[name] if name in set(item.keys(with_album=False)) else None


def _update(item: Item, results: Results, *, fills: bool) -> bool:
    """Change an item in memory, and tell whether anything was new."""
    wanted = {PREFIX + name: results[name] for name in _TEXTS}
    wanted |= {PREFIX + n: None if results[n] is None else round(results[n], 1) for n in _SCORES}
    if fills and not item.bpm and results["tempo_bpm"]:
        wanted["bpm"] = round(results["tempo_bpm"])
    if fills and not item.initial_key and results["musical_key"]:
        wanted["initial_key"] = results["musical_key"].replace(" major", "").replace(" minor", "m")
    changes = {name: value for name, value in wanted.items() if value != _held(item, name)}
    for name, value in changes.items():
        if value is None:  # A typed field that is there but empty would be found as 0.
            del item[name]
        else:
            item[name] = value
    return bool(changes)


def _add_tags(item: Item, tags: dict[str, Any], **_: Any) -> None:
    """Add the fields to what beets is about to write. None removes a tag."""
    tags.update({PREFIX + name: _held(item, PREFIX + name) for name in (*_SCORES, *_TEXTS)})


def _media_field(name: str) -> Any:
    """Describe the tag in which beets writes a field, in each format."""
    tag = (PREFIX + name).upper()
    return mediafile.MediaField(
        mediafile.MP3DescStorageStyle(tag, float_places=1),
        mediafile.MP4StorageStyle(f"----:com.apple.iTunes:{tag}", float_places=1),
        mediafile.StorageStyle(tag, float_places=1),
        mediafile.ASFStorageStyle(tag, float_places=1),
        out_type=float if name in _SCORES else str,
    )
