"""What a file is, short of decoding it: its audio key, its stream and its tracks."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from collection.audio.audio_key import audio_key
from collection.audio.recording import Recording
from collection.audio.stream import StreamInfo
from collection.audio.tags import Tags
from collection.audio.window import open_window


@dataclass(frozen=True)
class Part:
    start_s: float
    end_s: float | None
    tags: Tags


@dataclass(frozen=True)
class Identity:
    audio_key: str
    stream: StreamInfo
    parts: tuple[Part, ...]
    warnings: tuple[str, ...]


def identify(path: Path, *, cue_sheets: Sequence[Path] = ()) -> Identity:
    with open_window(path) as file, closing(Recording(file)) as recording:
        stream = recording.stream
        return Identity(audio_key(file, stream), stream, (Part(0.0, None, Tags()),), ())
