"""The one gate through which this process's logs, errors and heartbeats pass, so that no secret leaves it."""

import logging
import os
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import parse_qs, unquote, urlsplit

from pumphouse._secrets import redact

_known: frozenset[str] = frozenset()


def keep_secret(secrets: Iterable[str]) -> None:
    """For as long as the process lives: a password that an edit has replaced may still be valid elsewhere."""
    global _known
    _known |= frozenset(secrets)


def database_secrets(url: str | None) -> list[str]:
    found = [os.environ.get("PGPASSWORD", "")]
    with suppress(ValueError):
        parts = urlsplit(url or "")
        query = parse_qs(parts.query)
        found += [unquote(parts.password or ""), *query.get("password", ()), *query.get("sslpassword", ())]
    return found


def redacted(text: str) -> str:
    return redact(text, _known)


class RedactingFormatter(logging.Formatter):
    """It sees the whole line, with any traceback, whichever library wrote it."""

    def format(self, record: logging.LogRecord) -> str:
        return redacted(super().format(record))
