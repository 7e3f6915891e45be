"""Routes for the SQL console."""

from typing import Annotated, Literal

from fastapi import APIRouter, Body, Response

from collection.errors import CollectionError
from collection.exchange.formats import as_csv
from collection.library.sql import console
from collection.web.answers import Opened, answer, download

router = APIRouter()
MOST_ROWS = {"json": 1000, "csv": 200_000}


@router.get("/views")
def views(database: Opened) -> Response:
    """Each view's columns."""
    return answer(console.view_columns(database))


@router.post("/sql")
def query(
    database: Opened,
    sql: Annotated[str, Body()],
    form: Annotated[Literal["json", "csv"], Body(alias="format")] = "json",
) -> Response:
    """One SELECT, for ten seconds at most. As JSON: `columns`, 1,000 `rows`, and `is_cut`."""
    table, is_cut = console.run_limited(database, sql, MOST_ROWS[form])
    if form == "json":
        return answer({"columns": table.columns, "rows": table.rows, "is_cut": is_cut})
    if is_cut:
        raise CollectionError("That is too much to download here. Use: collection sql --format csv")
    return download(as_csv(table), "query.csv", "text/csv")
