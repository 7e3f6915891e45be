"""Keeps the separators and the whole names by which the user says how to divide credits."""

from collections.abc import Sequence

from collection.errors import CollectionError
from collection.grouping.credits import CreditRules, name_key
from collection.library.arguments import checked_name
from collection.store.credit_rules import read_credit_rules, write_credit_rules
from collection.store.engine.database import Database
from collection.table import Table
from collection.text import one_line

MOST_RULES = 2000


def change_rules(
    database: Database, separators: Sequence[str], whole_names: Sequence[str], is_undone: bool
) -> Table:
    """Add or remove rules, and credit every track again. Return all the rules."""
    # A separator's spaces count, since " - " is not "-".
    separators = [one_line(text) for text in separators if checked_name(text, of="separator")]
    whole_names = [checked_name(name, of="band") for name in whole_names]
    if separators or whole_names:
        from collection.pipeline.organise.stages import organise

        with database.writing() as connection:
            before = read_credit_rules(connection)
            pairs = (before.separators, separators), (before.whole_names, whole_names)
            write_credit_rules(connection, CreditRules(*(_changed(*p, is_undone) for p in pairs)))
            organise(connection)
    rules = database.read(read_credit_rules)
    rows = [("separator", text) for text in rules.separators]
    return Table(("kind", "value"), (*rows, *(("whole", name) for name in rules.whole_names)))


def _changed(before: Sequence[str], given: Sequence[str], is_undone: bool) -> tuple[str, ...]:
    kept = {name_key(text): text for text in before}
    for key, text in {name_key(text): text for text in given}.items():
        if not is_undone:
            kept[key] = text
        elif not kept.pop(key, None):
            raise CollectionError(
                f'There is no rule for "{text}". To list them: collection credits'
            )
    if len(kept) > MOST_RULES:
        raise CollectionError(f"There may be up to {MOST_RULES:,} rules of each kind.")
    return tuple(kept.values())
