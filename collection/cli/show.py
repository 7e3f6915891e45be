"""`collection show`."""

import collection
from collection.cli.options import Db, ReportAs, ReportFormat, TrackWords
from collection.cli.output import print_fields, shown
from collection.export import as_json


def show(track: TrackWords, db: Db = None, form: ReportAs = ReportFormat.TABLE) -> None:
    """Show one track."""
    with collection.Library(db) as library:
        found = library.track(" ".join(track))
    if form is ReportFormat.JSON:
        print(as_json({**found.summary, "features": found.features, "clusters": found.clusters}))
        return
    print_fields((f"{name:<20}", shown(value, name)) for name, value in found.summary.items())
