"""How long to leave alone something that keeps failing."""

_FIRST_S = 0.5
_LONGEST_S = 15.0


def backoff_s(failures: int) -> float:
    """The pause after this many failures in a row. One failure may be chance, so it earns none.

    >>> [backoff_s(failures) for failures in (1, 2, 3, 4, 10_000)]
    [0.0, 0.5, 1.0, 2.0, 15.0]
    """
    return 0.0 if failures < 2 else min(_FIRST_S * 2.0 ** min(failures - 2, 16), _LONGEST_S)
