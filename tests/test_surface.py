"""Each file in surfaces/ is what a release offered to programs. They are never edited."""

import inspect
import json
import shlex
from pathlib import Path

import pytest

import collection
from tests.surface import commands, public_functions, surface

RELEASES = sorted(Path(__file__).with_name("surfaces").glob("*.json"))


def test_this_release_has_its_surface_on_file():
    assert collection.__version__ in [release.stem for release in RELEASES]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.stem)
def test_all_that_a_release_offered_is_still_there(release):
    offered, now = json.loads(release.read_text()), surface()
    assert {name: now.get(name, "gone") for name in offered} == offered


@pytest.mark.parametrize(("name", "function"), list(public_functions()))
def test_a_public_function_lists_its_parameters(name, function):
    parameters = set(inspect.signature(function).parameters) - {"self"}
    assert {word for word in parameters if f"    {word}: " not in function.__doc__} == set()
    assert function.__doc__


@pytest.mark.parametrize("name", dict(commands()))
def test_a_commands_help_ends_with_an_example_that_parses(cli, name):
    *_, heading, example = cli(*name.split(), "--help").out.splitlines()
    assert heading.strip() == "Example:"
    assert example.strip().startswith(f"collection {name}")
    assert cli(*shlex.split(example)[1:], "--help").code == 0
