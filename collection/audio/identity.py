"""Identifies a file without decoding it, by its audio key, its stream and its tracks."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from itertools import chain
from pathlib import Path

from collection.audio.audio_key import audio_key
from collection.audio.containers.byte_range import open_range
from collection.audio.containers.ffmpeg import is_video
from collection.audio.cue.matching import embedded_sheets, sheets_beside, usable_tracks
from collection.audio.cue.parsing import CueTrack
from collection.audio.cue.split_files import is_split
from collection.audio.decoding.recording import Recording
from collection.audio.decoding.stream import StreamInfo
from collection.audio.tags.fields import neighbouring_text, read_fields
from collection.audio.tags.values import Tags, tags_from

MIN_HIDDEN_TRACK_S = 30.0  # Less than this before the first track is only a lead-in.


@dataclass(frozen=True)
class Part:
    """One track of a file. `end_s` is None where it runs to the end."""

    start_s: float
    end_s: float | None
    tags: Tags


@dataclass(frozen=True)
class Identity:
    """A video has no `parts`, and nor has a disc image whose tracks also lie beside it as files."""

    audio_key: str
    stream: StreamInfo
    parts: tuple[Part, ...]
    warnings: tuple[str, ...]


def identify(path: Path, *, cue_sheets: Sequence[Path] = ()) -> Identity:
    """Identify a file. `cue_sheets` are those in its folder, whichever files they are about.

    Raises UnreadableError if it holds no audio that can be decoded.
    """
    warnings: list[str] = []
    with open_range(path) as file:
        if is_video(file):
            return Identity(
                f"video {file.size}", StreamInfo("video", 0, 0, None, False, None), (), ()
            )
        with closing(Recording(file)) as recording:
            stream = recording.stream
        key = audio_key(file, stream)
        fields = read_fields(file, warnings, cache(partial(neighbouring_text, path)))
        sheets = chain(
            sheets_beside(path, cue_sheets, warnings),
            embedded_sheets(file, fields.get("cue_sheet", ()), stream),
        )
        usable = (usable_tracks(sheet, stream.duration_s, warnings) for sheet in sheets)
        tracks: list[CueTrack] = []
        while len(tracks) < 2 and (listed := next(usable, None)) is not None:
            tracks = listed if len(listed) > len(tracks) else tracks
    parts: tuple[Part, ...] = ()
    if len(tracks) < 2:
        parts = (Part(0.0, None, _with_entry(tags_from(fields), tracks)),)
    elif not is_split(path, tracks, stream.duration_s):
        parts = _parts(tracks, tags_from(fields), file.is_disc_image)
    return Identity(key, stream, parts, tuple(dict.fromkeys(warnings)))


def _with_entry(in_file: Tags, entries: Sequence[CueTrack]) -> Tags:
    """Add what a sheet says of a whole file. It knows better only if the file is a disc's side."""
    for entry in entries:
        first, second = (entry.tags, in_file) if entry.is_on_an_image else (in_file, entry.tags)
        in_file = replace(second, **{name: value for name, value in asdict(first).items() if value})
    return in_file


def _parts(tracks: Sequence[CueTrack], image: Tags, is_raw: bool) -> tuple[Part, ...]:
    # The image's title names the disc, and its number and stars are not those of any one track.
    disc = replace(
        image, album=image.album or image.title, title=None, track_number=None, user_rating=None
    )
    disc = replace(disc, isrc=None, musicbrainz_id=None, artists=None, composition_id=None)
    disc = replace(disc, plays_in_tags=None, is_loved_in_tags=None)
    ends_s = [*(track.start_s for track in tracks[1:]), None]
    ends_s = [track.data_start_s or end_s for track, end_s in zip(tracks, ends_s, strict=True)]
    parts = [
        Part(t.start_s, end_s, replace(disc, **{k: v for k, v in asdict(t.tags).items() if v}))
        for t, end_s in zip(tracks, ends_s, strict=True)
    ]
    # Before any track but the first, there is a disc's data.
    if parts[0].start_s >= MIN_HIDDEN_TRACK_S and not (is_raw and parts[0].tags.track_number != 1):
        hidden = replace(parts[0].tags, title=None, track_number=None)
        parts.insert(0, Part(0.0, parts[0].start_s, hidden))
    return tuple(parts)
