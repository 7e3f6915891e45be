"""Gives a command the option --output. PowerShell re-encodes whatever is redirected with >."""

import inspect
import io
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import wraps
from typing import Annotated, Any

import typer

from collection.exchange.saving import save
from collection.paths import absolute

_Output = Annotated[
    str | None, typer.Option("--output", metavar="FILE", help="Write to this file, in UTF-8.")
]


def with_output(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(output: str | None = None, **arguments: Any) -> None:
        if output is None:
            command(**arguments)
            return
        file = absolute(output)
        with redirect_stdout(io.StringIO(newline="")) as printed:
            command(**arguments)
        save(file, printed.getvalue())

    signature = inspect.signature(command)
    option = inspect.Parameter(
        "output", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_Output
    )
    whole = signature.replace(parameters=[*signature.parameters.values(), option])
    vars(run)["__signature__"] = whole
    run.__annotations__ = command.__annotations__ | {"output": _Output}
    return run
