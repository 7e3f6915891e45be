"""`collection history`."""

from collections.abc import Mapping
from typing import Any

import typer

from collection.cli.login import subsonic_login
from collection.cli.options import Opened, ReportFormat, SubsonicUser, argument, flag
from collection.cli.output import Report, note, print_fields, print_lines, print_table, say
from collection.cli.progress import showing_progress
from collection.exchange.formats import as_json
from collection.library.taste.request import is_address
from collection.results import History
from collection.text import counted

MOST_NAMED = 10
_SOURCE = "A ListenBrainz export, a CSV file, a player's XML, or a Subsonic server."


def history(
    library: Opened,
    output: Report,
    unmatched: bool = flag("--unmatched", "List what fits no track, the most played first."),
) -> None:
    """Show what your listening history holds, and how well your taste could be fitted."""
    report = library.history()
    if output.form is ReportFormat.JSON:
        print(as_json(report.unmatched if unmatched else report))
    elif unmatched:
        print_table(report.unmatched, ["plays", "artist", "title", "album", "file", "source"])
    else:
        _print_report(report)


def load(
    library: Opened,
    source: str | None = argument("[FILE_OR_URL]", _SOURCE, None),
    tags: bool = flag("--tags", "Take the plays, loves and stars in the tags."),
    user: SubsonicUser = None,
) -> None:
    """Load plays, loves and stars, and fit your taste to them. Nothing is counted twice.

    A server's password comes from COLLECTION_SUBSONIC_PASSWORD, or is asked for.
    """
    if tags == (source is not None):
        raise typer.BadParameter("Give a file, a server's address or --tags: one of them.")
    name, password = subsonic_login(user) if is_address(source) else (None, None)
    with showing_progress() as on_progress:
        done = library.import_history(source, user=name, password=password, on_progress=on_progress)
    for item in done.unmatched[:MOST_NAMED]:
        note(f'"{_name_of(item)}" fits no one track.')
    verdicts = f"{counted(done.loves, 'love')} and {counted(done.ratings, 'rating')}"
    say(f"Read {counted(done.plays, 'play')}, {verdicts}.")
    say(f"Matched {counted(done.tracks, 'track')}, with {counted(done.new_plays, 'new play')}.")
    if done.unmatched:
        plays = counted(sum(done.unmatched.column("plays")), "play")
        say(f"Unmatched, and kept for later tracks: {len(done.unmatched):,}, with {plays}.")
        say("To list them: collection history --unmatched")
    say(f"Taste: {_verdict(library.history())}")


def clear(library: Opened) -> None:
    """Remove all plays, loves and stars that were imported, and the hearts from the pages."""
    library.clear_history()
    say("The history is empty.")


def _name_of(item: Mapping[str, Any]) -> str:
    tagged = " - ".join(filter(None, (item["artist"], item["title"])))
    return tagged or str(item["file"] or item["musicbrainz_id"])


def _verdict(report: History) -> str:
    if report.taste_note is not None:
        return f"none. {report.taste_note}"
    return (
        f"AUC {report.auc:.2f} on {counted(report.artists, 'artist')}, each left out of the fit. "
        f"Chance could reach {report.chance_auc:.2f}."
    )


def _print_report(report: History) -> None:
    def source(row: Mapping[str, Any]) -> str:
        return f"{row['source']}: {row['items'] - row['unmatched']:,} of {row['items']:,} matched"

    fields = {
        "Plays": f"{report.plays:,}, on {counted(report.played_tracks, 'track')}",
        "Loved": counted(report.loved_tracks, "track"),
        "Starred": counted(report.rated_tracks, "track"),
    }
    print_fields(fields.items())
    print_lines("Sources", map(source, report.sources))
    print_fields([("Taste", _verdict(report))])
