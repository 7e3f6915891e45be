import json

import pytest

from collection.families import FAMILIES
from tests import golden


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_gives_the_values_of_its_version(family):
    """If this fails on purpose, raise the family's version and run `python -m tests.golden`."""
    expected = json.loads(golden.FILE.read_text())[f"{family} {FAMILIES[family].version}"]
    found = golden.values(family)
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        slack = 0.02 if isinstance(value, list) else 1e-3
        is_exact = not isinstance(value, list | float)
        assert found[name] == (value if is_exact else pytest.approx(value, 3e-3, slack)), name
