"""Tables as CSV and JSON."""

import csv
import io
import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from collection.table import Table
from collection.text import CONTROLS, one_line

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_csv(table: Table) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (table.columns, *table.rows):
        writer.writerow(_cell(jsonable(value)) for value in row)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return int(value)
    if not isinstance(value, str):
        return value
    is_risky = value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))
    return "'" * is_risky + "".join(c if c in "\t\r\n" else one_line(c) for c in value)


def as_json(value: Any) -> str:
    text = json.dumps(jsonable(value), indent=2, ensure_ascii=False, allow_nan=False)
    # JSON must escape the lowest control codes only. A terminal obeys others too.
    return CONTROLS.sub(lambda m: m[0] if m[0] == "\n" else f"\\u{ord(m[0]):04x}", text)


def jsonable(value: Any) -> Any:
    """Results as plain lists, dictionaries and scalars."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, Table | list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if is_dataclass(value):
        return {field.name: jsonable(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return jsonable(value.tolist()) if hasattr(value, "tolist") else str(value)
