"""The user's rules for what to keep out of rankings and clusters."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Literal

from sqlalchemy import Connection, delete, insert, select

from collection.store.bulk import fetch_integers
from collection.store.schema.tables import exclusions, tracks


@dataclass(frozen=True)
class Rule:
    kind: Literal["track", "folder", "where"]
    value: str  # An id, a readable path or a condition.


def read_rules(connection: Connection) -> list[Rule]:
    return [Rule(*row) for row in connection.execute(select(*exclusions.c["kind", "value"]))]


def add_rule(connection: Connection, rule: Rule) -> None:
    remove_rule(connection, rule)
    connection.execute(insert(exclusions).values(asdict(rule)))


def remove_rule(connection: Connection, rule: Rule) -> bool:
    return bool(connection.execute(delete(exclusions).filter_by(**asdict(rule))).rowcount)


def pass_to_copies(connection: Connection, copies: Sequence[Sequence[int]]) -> None:
    """Move the exclusion of a forgotten track to one of its copies, or else delete it."""
    known = set(fetch_integers(connection, ["track_id"], tracks.name)[0].tolist())
    for rule in read_rules(connection):
        if rule.kind == "track" and (gone := int(rule.value)) not in known:
            remove_rule(connection, rule)
            if heirs := [i for group in copies if gone in group for i in group if i in known]:
                add_rule(connection, Rule("track", str(heirs[0])))
