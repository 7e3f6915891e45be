"""Reads the listens and the loves in an export of ListenBrainz, zipped or not."""

import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from glob import glob
from typing import IO, Any, NamedTuple

from collection.errors import CollectionError
from collection.exchange.history.times import LATEST, Times
from collection.exchange.history.values import name_in
from collection.exchange.text_files import A_SPREADSHEET
from collection.results import Progress
from collection.taste.history import Export, Heard, Item

SOURCE = "ListenBrainz"
STAGE = "Reading the listens, in MB"
LARGEST_UNPACKED = 2_000_000_000
LONGEST_LINE = 1 << 20
HATED_STARS = 1.0
_WANTED = re.compile(r"(?:.*/)?(?:(?:listens/)?\d{4}/\d+|listens(?:/[^./][^/]*)?|feedback)\.jsonl")
_LINE = re.compile(r"[^\s\ufeff\x1a][^\r\n]*")
_NO_LISTENS = "It has no listens/YEAR/MONTH.jsonl, as an export of ListenBrainz does."

OnProgress = Callable[[Progress], None]


class _Part(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes]]

    @property
    def is_feedback(self) -> bool:
        return self.name.endswith("feedback.jsonl")


def read_zip(path: str, on_progress: OnProgress) -> Export:
    """No more is unpacked than the archive declares, so its directory settles the limit."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            _check_size(sum(member.file_size for member in members))
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise CollectionError(A_SPREADSHEET)
            parts = [
                _Part(m.filename.replace("\\", "/"), m.file_size, partial(_opened, archive, m))
                for m in members
            ]
            return _read_parts(parts, on_progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        raise CollectionError(f"It is a damaged ZIP file: {error}. Download it again.") from error


def read_folder(folder: str, on_progress: OnProgress) -> Export:
    """Read an export that has been unpacked, as Safari does unasked."""
    patterns = ("feedback.jsonl", "listens/*/*.jsonl", "[12]???/*.jsonl")
    names = [name for pattern in patterns for name in glob(pattern, root_dir=folder)]
    paths = {name.replace(os.sep, "/"): os.path.join(folder, name) for name in names}
    parts = [_Part(n, os.path.getsize(p), partial(io.FileIO, p)) for n, p in paths.items()]
    _check_size(sum(part.size for part in parts))
    return _read_parts(parts, on_progress)


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?:\[\s*)?\{\s*"', text))


def read_json(text: str, on_progress: OnProgress) -> Export:
    """Read one month's listens, or the single array that older exports were."""
    listens = _Listens(len(text), on_progress)
    if text.lstrip().startswith("["):
        for number, listen in enumerate(_decoded(text, "It"), 1):
            listens.add(listen, partial("Listen {}".format, number))
    else:
        listens.add_lines(io.StringIO(text), "")
    return listens.export


def _check_size(size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise CollectionError(
            f"It unpacks to {size / 1e9:,.1f} GB, and the limit is {LARGEST_UNPACKED / 1e9:g} GB. "
            "Import a few years at a time."
        )


def _opened(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise CollectionError("It has a password. Unpack it, and give the folder.")
    # The other methods are unpacked with no bound on the memory that one read takes.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise CollectionError("Its compression is not the usual. Unpack it, and give the folder.")
    return archive.open(member)


def _read_parts(every: Sequence[_Part], on_progress: OnProgress) -> Export:
    parts = [part for part in every if _WANTED.fullmatch(part.name)]
    if not parts:
        raise CollectionError(_NO_LISTENS)
    listens = _Listens(sum(part.size for part in parts), on_progress)
    # Feedback names a recording only by an id, which the listens explain.
    for part in sorted(parts, key=lambda part: (part.is_feedback, part.name)):
        if part.is_feedback:
            for heard in listens.export.items.values():
                heard.judge(False, 0)
        with io.TextIOWrapper(part.open(), "utf-8", "replace") as file:
            listens.add_lines(file, f" of {name_in(part.name)}")
    return listens.export


def _decoded(text: str, what: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CollectionError(f"{what} is not JSON: {error}.") from error


class _Listens:
    def __init__(self, size: int, on_progress: OnProgress) -> None:
        self.export = Export(SOURCE)
        self._total_mb, self._read, self._on_progress = size // 10**6, 0, on_progress
        self._by_names: dict[tuple[Any, ...], Heard] = {}
        self._by_id: dict[object, Heard] = {}  # By the ids of MusicBrainz and of MessyBrainz.
        self._times = Times(is_unix=True)

    def add_lines(self, file: IO[str], of: str) -> None:
        """Read in blocks, so that neither an endless line nor endless empty ones can stall it."""
        lines_before = 0
        while block := file.read(LONGEST_LINE):
            rest = file.readline(LONGEST_LINE)
            if len(rest) == LONGEST_LINE:
                raise CollectionError(f"A line{of} is over the limit of 1 MB.")
            block += rest
            for line in _LINE.finditer(block):
                place = partial(_place, line, lines_before, of)
                try:
                    record = json.loads(line[0])
                except (ValueError, RecursionError):
                    record = _decoded(line[0], place())
                self.add(record, place)
            lines_before, self._read = lines_before + block.count("\n"), self._read + len(block)
            if 0 < (done_mb := self._read // 10**6) <= self._total_mb:
                self._on_progress(Progress(STAGE, done_mb, self._total_mb))

    def add(self, record: Any, place: Callable[[], str]) -> None:
        try:
            (self._add_feedback if "score" in record else self._add_listen)(record)
        except (KeyError, TypeError, AttributeError):
            raise CollectionError(
                f"{place()} is no listen: one has listened_at, and track_metadata with "
                "artist_name and track_name."
            ) from None
        except CollectionError as error:
            raise CollectionError(f"{place()}: {error}") from error

    def _add_listen(self, listen: Any) -> None:
        track, time = listen["track_metadata"], listen["listened_at"]
        given, mapped = track.get("additional_info") or {}, track.get("mbid_mapping") or {}
        recording = given.get("recording_mbid") or mapped.get("recording_mbid")
        names = track["track_name"], track["artist_name"], track.get("release_name"), recording
        if (heard := self._by_names.get(names)) is None:
            title, artist, album, musicbrainz_id = map(name_in, names)
            heard = self.export.items[Item("", title, artist, album, musicbrainz_id)]
            self._by_names[names] = self._by_id[recording] = heard
        messy = listen.get("recording_msid") or track.get("recording_msid")
        self._by_id[messy or given.get("recording_msid")] = heard
        if not (type(time) is int and 0 < time < LATEST):
            time = self._times.read(str(time))
        if time:
            heard.times.append(time)

    def _add_feedback(self, feedback: Any) -> None:
        recording = feedback.get("recording_mbid")
        ids = filter(None, (recording, feedback.get("recording_msid")))
        heard = next((self._by_id[i] for i in ids if i in self._by_id), None)
        if heard is None:  # With only an id of MessyBrainz, it can be reported but never matched.
            title = "" if recording else f"MessyBrainz {name_in(feedback['recording_msid'])}"
            heard = self.export.items[Item(title=title, musicbrainz_id=name_in(recording))]
        heard.judge(feedback["score"] > 0, HATED_STARS * (feedback["score"] < 0))


def _place(line: re.Match[str], lines_before: int, of: str) -> str:
    number = lines_before + line.string.count("\n", 0, line.start()) + 1
    return f"Line {number}{of}"
