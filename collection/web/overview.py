"""Routes for the library as a whole, its copies and its works."""

from itertools import groupby
from operator import itemgetter

from fastapi import APIRouter, Response

from collection.exchange.formats import jsonable
from collection.features.learned.vocabulary import KINDS
from collection.features.melody.camelot import CAMELOT
from collection.library.copies.listing import copies as list_copies
from collection.library.overview import status as overview
from collection.library.works import listing
from collection.library.works.request import ComparisonRequest
from collection.library.works.stored import stored_work
from collection.web.answers import Id, Opened, Paged, answer

router = APIRouter()


@router.get("/status")
def status(database: Opened) -> Response:
    """As `collection status --format json`."""
    return answer(overview.status(database))


@router.get("/spread")
def spread(database: Opened) -> Response:
    """For tempo_bpm, musical_key and ability: pairs of a value, or a bin's start, and a count."""
    return answer(overview.spread(database))


@router.get("/failures")
def failures(database: Opened, page: Paged) -> Response:
    """Rows of the view `failures`."""
    return answer(overview.failures(database, page))


@router.get("/vocabulary")
def vocabulary() -> Response:
    """`tags`, with the kind of each automatic tag; and `keys`, with each one's Camelot code."""
    keys = {key: f"{hour}{ring}" for key, (hour, ring) in CAMELOT.items()}
    return answer({"tags": KINDS, "keys": keys})


@router.get("/copies")
def copies(database: Opened, page: Paged) -> Response:
    """A list for each recording, with its rows of `collection copies`."""
    groups = groupby(list_copies(database, page), itemgetter("best_track_id"))
    return answer([list(rows) for _, rows in groups])


@router.get("/works")
def works(database: Opened, page: Paged) -> Response:
    """Rows of the view `works`, those with most performances first."""
    return answer(listing.works(database, page))


@router.get("/works/{work_id}")
def work(work_id: Id, database: Opened) -> Response:
    """As `collection works ID --format json`, but `timing` and `tempi` hold a list a column."""
    parts = vars(stored_work(database, work_id, None, ComparisonRequest()))
    curves = {k: {c: parts[k].column(c) for c in parts[k].columns} for k in ("timing", "tempi")}
    rest = jsonable({name: value for name, value in parts.items() if name not in curves})
    return answer(rest | curves, is_plain=True)
