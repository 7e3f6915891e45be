"""Index on a running Dask cluster, and print what was done as JSON."""

import argparse
import json
import signal
import sys
import threading
from dataclasses import asdict

from collection import CollectionError, Library


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", help="default: the known ones")
    parser.add_argument("--db", help="default: COLLECTION_DB, else your data folder")
    parser.add_argument("--scheduler", required=True, metavar="ADDRESS")
    parser.add_argument("--tls", nargs=3, metavar=("CA", "CERT", "KEY"))
    parser.add_argument("--path-map", nargs=2, action="append", metavar=("HERE", "THERE"))
    options = parser.parse_args()
    stop = threading.Event()  # A batch queue sends SIGTERM when the time is up.
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    with Library(options.db) as library:
        summary = library.index(
            *options.folders,
            scheduler=options.scheduler,
            tls=options.tls,
            path_map=dict(options.path_map or []),
            should_stop=stop.is_set,
        )
    print(json.dumps(asdict(summary)))
    if summary.outcome == "interrupted" or summary.skipped:
        sys.exit("The run is incomplete.")


if __name__ == "__main__":
    try:
        main()
    except CollectionError as error:
        sys.exit(str(error))
