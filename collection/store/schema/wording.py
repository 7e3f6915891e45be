"""Writes SQL that makes sentences, which come out the same on SQLite and PostgreSQL."""


def whole(number: str) -> str:
    return f"CAST(round({number}) AS INTEGER)"


def tenths(number: str) -> str:
    """Write a number to one place, which each database would do in its own way."""
    count = whole(f"10 * abs({number})")
    sign = f"CASE WHEN {number} <= -0.05 THEN '-' ELSE '' END"
    return f"{sign} || ({count} / 10) || '.' || ({count} - {count} / 10 * 10)"


def clock(seconds: str) -> str:
    total = whole(f"{seconds} - 0.499")
    return f"({total} / 60) || ':' || substr(CAST(100 + {total} - {total} / 60 * 60 AS TEXT), 2)"


def sentence(text: str, **values: str) -> str:
    """Write SQL that puts the values of expressions between the words."""
    return "'" + text.format(**{name: f"' || {sql} || '" for name, sql in values.items()}) + "'"


def listed(parts: dict[str, str]) -> str:
    """Join the parts whose conditions hold, less the first one's comma and space."""
    cases = (f"CASE WHEN {condition} THEN {part} ELSE '' END" for condition, part in parts.items())
    return f"substr({' || '.join(cases)}, 3)"
