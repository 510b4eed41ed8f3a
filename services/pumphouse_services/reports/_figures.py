"""Numbers as a page shows them. Unknown is a dash, never zero."""

import math

UNKNOWN = "–"


def number(value: float | None, digits: int = 0, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return f"{value:z,.{digits}f}".replace("-", "−") + (f"\N{NO-BREAK SPACE}{unit}" if unit else "")


def percent(share: float | None, digits: int = 1) -> str:
    return number(None if share is None else share * 100, digits, "%")


def covered(share: float) -> str:
    """As `percent`, but it never rounds to all or to nothing."""
    return percent(min(max(share, 0.001), 0.999) if 0 < share < 1 - 1e-9 else share)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
