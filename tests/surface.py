"""Describes the public surface. Run as a module, it prints the file for a release to keep."""

import inspect
import json
import tempfile
from contextlib import closing
from dataclasses import fields, is_dataclass
from enum import Enum

from typer.main import get_command

import collection
from collection.cli.main import app
from collection.library.sql import console
from collection.store.engine.migrate import open_library
from collection.web.app import make_app


def commands(group=None, prefix=""):
    for name, command in (group or get_command(app)).commands.items():
        yield prefix + name, command
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")


def public_functions():
    for name in collection.__all__:
        member = getattr(collection, name)
        if inspect.isfunction(member) or member is collection.Library:
            yield name, member
        if inspect.isclass(member):
            methods = (
                (k, v) for k, v in inspect.getmembers(member, inspect.isfunction) if k[0] != "_"
            )
            yield from ((f"{name}.{k}", v) for k, v in methods)


def _command_line():
    for name, command in commands():
        yield f"command {name}", "required", [p.name for p in command.params if p.required]
        for place, parameter in enumerate(command.params):
            form = [
                parameter.nargs,
                parameter.multiple,
                getattr(parameter, "is_flag", False),
                str(parameter.default),
            ]
            is_option = parameter.opts[0].startswith("-")
            for word in (
                [*parameter.opts, *parameter.secondary_opts] if is_option else [f"argument {place}"]
            ):
                yield f"command {name}", word, form
                for choice in (
                    type(parameter.default) if isinstance(parameter.default, Enum) else ()
                ):
                    yield f"command {name}", f"{word} {choice}", True


def _routes(database):
    site = make_app(database)
    for path in filter(None, (getattr(route, "path", "") for route in site.routes)):
        yield "paths", path, True
    for path, methods in site.openapi()["paths"].items():
        for method, route in methods.items():
            parameters, name = route.get("parameters", ()), f"route {method} {path}"
            yield name, "required", [p["name"] for p in parameters if p["required"]]
            for parameter in parameters:
                yield name, parameter["name"], [parameter["in"], parameter["schema"].get("default")]
                for choice in parameter["schema"].get("enum", ()):
                    yield name, f"{parameter['name']}={choice}", True


def _python():
    for name, function in public_functions():
        parameters = inspect.signature(function).parameters.values()
        yield name, "required", [p.name for p in parameters if p.default is p.empty]
        for place, parameter in enumerate(parameters):
            position = None if parameter.kind is parameter.KEYWORD_ONLY else place
            yield name, parameter.name, [parameter.kind.name, position, repr(parameter.default)]
    for name in collection.__all__:
        yield "names", name, True
        if is_dataclass(result := getattr(collection, name)):
            yield from ((name, field.name, place) for place, field in enumerate(fields(result)))


def surface():
    """Each fact that a program may rely on, by a name that says where it is."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(open_library(f"{scratch}/a.db")) as database,
    ):
        facts = [*_command_line(), *_routes(database), *_python()]
        for view, columns in console.view_columns(database).items():
            facts += [(f"view {view}", name, place) for place, name in enumerate(columns)]
    return {f"{owner}: {name}": value for owner, name, value in facts}


if __name__ == "__main__":
    print("{", ",\n".join(json.dumps({k: v})[1:-1] for k, v in surface().items()), "}", sep="\n")
