"""Declares the options that commands share, and hands them to each as two arguments.

A parameter `library` stands for --db, and is given the opened library. A parameter `output` stands
for the fields of its class, and is given an instance.
"""

import inspect
import io
import os
from collections.abc import Callable
from contextlib import ExitStack, redirect_stdout
from functools import wraps
from typing import Any

import typer

import collection
from collection.cli.options import Db
from collection.exchange.saving import refuse_if_not_text, save
from collection.paths import absolute


def bound(command: Callable[..., None]) -> Callable[..., None]:
    declared = dict(inspect.signature(command).parameters)
    has_library, output = declared.pop("library", None), declared.pop("output", None)
    offered = inspect.signature(output.annotation).parameters if output else {}
    shared = {name: parameter for name, parameter in offered.items() if name not in declared}
    db = inspect.Parameter("db", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Db)

    @wraps(command)
    def run(**arguments: Any) -> None:
        file, printed = None, io.StringIO(newline="")
        if output:
            chosen = {name: arguments.pop(name) for name in shared}
            arguments["output"] = output.annotation(**chosen)
            file = None if chosen["output_file"] is None else absolute(chosen["output_file"])
        with ExitStack() as stack:
            if has_library:
                arguments["library"] = stack.enter_context(_opened(arguments.pop("db")))
            if file:
                refuse_if_not_text(file)
                stack.enter_context(redirect_stdout(printed))
            command(**arguments)
        if file:
            save(file, printed.getvalue())

    every = (*declared.values(), *[db] * bool(has_library), *shared.values())
    parameters = [parameter.replace(kind=db.kind) for parameter in every]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def alone(command: Callable[..., None]) -> Callable[..., None]:
    """Make a bound command that of a group, which runs when no subcommand is named."""
    signature = inspect.signature(command)
    context = inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)

    @wraps(command)
    def run(context: typer.Context, **arguments: Any) -> None:
        if context.invoked_subcommand is None:
            command(**arguments)
        elif any(value not in (None, False, "table") for value in arguments.values()):
            # Else `history --db a.db clear` would clear another library.
            raise typer.BadParameter(f"Put the options after {context.invoked_subcommand}.")

    vars(run)["__signature__"] = signature.replace(
        parameters=[context, *signature.parameters.values()]
    )
    run.__annotations__ = command.__annotations__ | {"context": typer.Context}
    return run


def _opened(db: str | None) -> "collection.Library":
    """Open a library for a command that only uses one. A mistyped name must not make a new one."""
    return collection.Library(db, create=db is None and not os.environ.get("COLLECTION_DB"))
