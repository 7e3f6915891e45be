"""The user's rules for dividing artists' credits."""

from sqlalchemy import Connection

from collection.grouping.credits import CreditRules
from collection.store import settings

_NAME = "credit_rules"


def read_credit_rules(connection: Connection) -> CreditRules:
    return CreditRules(*map(tuple, settings.get(connection, _NAME) or ()))


def write_credit_rules(connection: Connection, rules: CreditRules) -> None:
    settings.put(connection, _NAME, [rules.separators, rules.whole_names])
    settings.mark_outdated(connection, "albums")
