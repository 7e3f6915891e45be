"""Gives every command that prints results the options for where and how they are delivered."""

import inspect
import io
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

import typer

from collection.cli.options import As, PathMap, RelativeTo, path_pairs
from collection.cli.output import Delivery, delivery
from collection.exchange.saving import save
from collection.paths import absolute


class _Order(StrEnum):
    SMOOTH = "smooth"


# PowerShell re-encodes whatever is redirected with >.
_Output = Annotated[
    str | None, typer.Option("--output", metavar="FILE", help="Write to this file, in UTF-8.")
]
_Ordered = Annotated[
    _Order | None, typer.Option("--order", help="Make neighbours fit in sound, tempo and key.")
]
_FOR_LISTINGS = {"relative_to": RelativeTo, "path_map": PathMap, "order": _Ordered}


def delivered(command: Callable[..., None]) -> Callable[..., None]:
    signature, own = inspect.signature(command), command.__annotations__
    extra: dict[str, Any] = {"output": _Output} | (_FOR_LISTINGS if own.get("form") is As else {})
    extra = {name: kind for name, kind in extra.items() if name not in own}

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in extra}
        file = None if given["output"] is None else absolute(given["output"])
        path_map = path_pairs(given.get("path_map"))
        token = delivery.set(Delivery(given.get("relative_to"), path_map, bool(given.get("order"))))
        try:
            with redirect_stdout(io.StringIO(newline="")) if file else nullcontext() as printed:
                command(**arguments)
        finally:
            delivery.reset(token)
        if file and printed:
            save(file, printed.getvalue())

    keyword = inspect.Parameter.KEYWORD_ONLY
    options = (inspect.Parameter(k, keyword, default=None, annotation=v) for k, v in extra.items())
    vars(run)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), *options]
    )
    run.__annotations__ = own | extra
    return run
