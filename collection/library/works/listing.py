"""Lists the pieces that have several performances."""

from collection.store.engine.database import Database
from collection.store.listings import listing
from collection.table import Page, Table


def works(database: Database, page: Page) -> Table:
    return listing(database, "SELECT * FROM works ORDER BY track_count DESC, work_id", page)
