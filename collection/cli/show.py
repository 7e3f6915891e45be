"""`collection show`."""

from collections.abc import Iterator, Mapping
from typing import Any

from collection.cli.options import Opened, ReportFormat, TrackWords, flag
from collection.cli.output import Report, print_fields, print_lines, say, title_of
from collection.cli.sung_line import sung_line
from collection.exchange.formats import as_json, jsonable
from collection.results import Track
from collection.text import clock, counted


def show(
    library: Opened,
    output: Report,
    track: TrackWords,
    details: bool = flag("--details", "Also give every measure behind the score."),
) -> None:
    """Show one track, and explain its score."""
    whole = library.track(" ".join(track))
    if output.form is ReportFormat.JSON:
        parts = jsonable(whole)
        print(as_json(parts.pop("summary") | parts))
        return
    _print_track(whole, has_details=details)
    found = library.audit(where=f"track_id = {whole.summary['track_id']:d}")
    print_lines("Audit", (row["detail"] for row in found if row["finding"] != "damaged"))
    sql = "SELECT reason FROM failures WHERE path = :path"
    print_lines("Failure", library.query(sql, {"path": whole.summary["path"]}).column("reason"))


def _span(start_s: float, end_s: float) -> str:
    return " to ".join(dict.fromkeys((clock(start_s), clock(end_s))))


def _notes(whole: Track) -> Iterator[str]:
    track = whole.summary
    if track["ability"] is not None and track["ability_note"]:
        yield f"{track['ability_note'].capitalize()}."
    if track["singing_note"] not in (None, track["ability_note"]):
        unscored = " is not scored" * (track["singing"] is None)
        yield f"The singing{unscored}: {track['singing_note']}."


def _listening(track: Mapping[str, Any]) -> Iterator[str]:
    if track["taste"] is not None:
        yield f"taste {track['taste']:.0f} of 100"
    if track["play_count"]:
        yield counted(track["play_count"], "play")
    if track["last_played_at"]:
        yield f"the last on {track['last_played_at'][:10]}"
    if track["is_loved"]:
        yield "loved"


def _print_track(whole: Track, *, has_details: bool) -> None:
    track = whole.summary

    def facts(**forms: str) -> str:
        return ", ".join(f.format(track[k]) for k, f in forms.items() if track[k] is not None)

    def tagged(kind: str) -> str:
        rows = (row for row in whole.auto_tags if row["kind"] == kind)
        return ", ".join(f"{row['tag']} {row['score']:.0f}" for row in rows)

    say(f"[{track['track_id']}] {title_of(track)}")
    status = facts(status="{}", warning="{}", duplicate_of="a lesser copy of [{}]")
    status += facts(version_of=", a version of [{}]")
    parts = {name: name + " {:.0f}" for name in ("timing", "intonation", "technique", "dynamics")}
    fields = {
        "Tags": facts(
            artist="{}", album="{}", year="{}", original_year="first released in {}", genre="{}"
        ),
        "File": track["path"],
        "Status": status + ", excluded" * track["is_excluded"],
        "Length": track["duration_s"] and clock(track["duration_s"]),
        "Audio": facts(codec="{}", sample_rate_hz="{:,} Hz", loudness_lufs="{:.1f} LUFS"),
        "Master": facts(
            true_peak_dbtp="true peak {:.1f} dBTP", loudness_range_lu="loudness range {:.1f} LU"
        ),
        "Preview": track["preview_start_s"] and f"from {clock(track['preview_start_s'])}",
        "Music": facts(tempo_bpm="{:.1f} BPM", metre="{} time", musical_key="{}"),
        "Style": tagged("style"),
        "Instruments": tagged("instrument"),
        "Voice": tagged("voice"),
        "Moods": tagged("mood"),
        "Feel": facts(energy="energy {:.0f}", valence="valence {:.0f}"),
        "Ability": facts(ability="{:.0f} of 100", **parts, ability_confidence="confidence {:.2f}"),
        "Singing": facts(singing="{:.0f} of 100", singing_confidence="confidence {:.2f}"),
        "Yours": ", ".join(_listening(track)),
    }
    print_fields(fields.items())
    print_lines("" if track["ability"] or track["singing"] else "Ability", whole.explanation)
    print_lines("Note", _notes(whole))
    print_lines("Measures", whole.details if has_details else ())
    print_lines("Sung", sung_line(whole))
    spans = whole.weak_passages.rows
    print_lines("Weakest", (f"{_span(start, end)}: {fault}" for start, end, fault in spans))
    homes = (f"{c['tree']}: [{c['cluster_id']}] {c['name']}" for c in whole.clusters)
    print_lines("Clusters", homes)
    print_lines("Copies", (f"[{copy['track_id']}] {copy['path']}" for copy in whole.copies))
    print_lines("Versions", (f"[{t['track_id']}] {title_of(t)}" for t in whole.versions))
    others = whole.other_performances
    print_lines("Also played", (f"[{t['track_id']}] {t['artist'] or title_of(t)}" for t in others))
