"""`collection show`."""

from collections.abc import Iterable, Iterator
from typing import Annotated

import typer

from collection.cli.options import Db, ReportAs, ReportFormat, TrackWords, opened
from collection.cli.output import print_fields, say, title_of
from collection.cli.sung_line import sung_line
from collection.exchange.formats import as_json, jsonable
from collection.results import Track
from collection.text import clock


def show(
    track: TrackWords,
    db: Db = None,
    form: ReportAs = ReportFormat.TABLE,
    details: Annotated[
        bool, typer.Option("--details", help="Also give every measure behind the score.")
    ] = False,
) -> None:
    """Show one track, and explain its score."""
    with opened(db) as library:
        found = library.track(" ".join(track))
        sql = "SELECT reason FROM failures WHERE path = :path"
        reasons = library.query(sql, {"path": found.summary["path"]}).column("reason")
    if form is ReportFormat.JSON:
        whole = jsonable(found)
        print(as_json(whole.pop("summary") | whole))
    else:
        _print_track(found, has_details=details)
        _lines("Failure", reasons)


def _lines(label: str, lines: Iterable[str]) -> None:
    print_fields(("" if i else label, line) for i, line in enumerate(lines))


def _span(start_s: float, end_s: float) -> str:
    return " to ".join(dict.fromkeys((clock(start_s), clock(end_s))))


def _notes(found: Track) -> Iterator[str]:
    track = found.summary
    if track["ability"] is not None and track["ability_note"]:
        yield f"{track['ability_note'].capitalize()}."
    if track["singing_note"] not in (None, track["ability_note"]):
        unscored = " is not scored" * (track["singing"] is None)
        yield f"The singing{unscored}: {track['singing_note']}."


def _print_track(found: Track, *, has_details: bool) -> None:
    track = found.summary

    def facts(**forms: str) -> str:
        return ", ".join(f.format(track[k]) for k, f in forms.items() if track[k] is not None)

    def tagged(kind: str) -> str:
        rows = (row for row in found.auto_tags if row["kind"] == kind)
        return ", ".join(f"{row['tag']} {row['score']:.0f}" for row in rows)

    say(f"[{track['track_id']}] {title_of(track)}")
    print_fields(
        [
            ("Tags", facts(artist="{}", album="{}", year="{}", genre="{}")),
            ("File", track["path"]),
            (
                "Status",
                facts(status="{}", warning="{}", duplicate_of="a lesser copy of [{}]")
                + ", excluded" * track["is_excluded"],
            ),
            ("Length", track["duration_s"] and clock(track["duration_s"])),
            ("Audio", facts(codec="{}", sample_rate_hz="{:,} Hz", loudness_lufs="{:.1f} LUFS")),
            ("Music", facts(tempo_bpm="{:.1f} BPM", metre="{} time", musical_key="{}")),
            ("Style", tagged("style")),
            ("Instruments", tagged("instrument")),
            ("Voice", tagged("voice")),
            ("Moods", tagged("mood")),
            (
                "Ability",
                facts(
                    ability="{:.0f} of 100",
                    timing="timing {:.0f}",
                    intonation="intonation {:.0f}",
                    technique="technique {:.0f}",
                    dynamics="dynamics {:.0f}",
                    ability_confidence="confidence {:.2f}",
                ),
            ),
            ("Singing", facts(singing="{:.0f} of 100", singing_confidence="confidence {:.2f}")),
        ]
    )
    _lines("" if track["ability"] or track["singing"] else "Ability", found.explanation)
    _lines("Note", _notes(found))
    _lines("Measures", found.details if has_details else ())
    _lines("Sung", sung_line(found))
    spans = found.weak_passages.rows
    _lines("Weakest", (f"{_span(start, end)}: {fault}" for start, end, fault in spans))
    _lines("Clusters", (f"{c['tree']}: [{c['cluster_id']}] {c['name']}" for c in found.clusters))
    _lines("Copies", (f"[{copy['track_id']}] {copy['path']}" for copy in found.copies))
    others = found.other_performances
    _lines("Also played", (f"[{t['track_id']}] {t['artist'] or title_of(t)}" for t in others))
