"""The read-only queries that the command line, the web pages and the Python API share."""

from collection.store.queries import (
    albums,
    clusters,
    discovery,
    rankings,
    similar,
    status,
    tracks,
    works,
)

__all__ = ["albums", "clusters", "discovery", "rankings", "similar", "status", "tracks", "works"]
