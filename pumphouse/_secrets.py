"""Taking passwords and tokens out of a text that is about to be shown."""

import re
from collections.abc import Iterable
from urllib.parse import quote

_MASK = "***"
_IN_URL = re.compile(r"(://[^\s:/@]*:)[^\s/]+(?=@)")
_SHORT = 6  # a shorter secret is also part of ordinary words and numbers


def redact(text: str, secrets: Iterable[str] = ()) -> str:
    """Masks each secret, as it stands and as a URL or a traceback would spell it, and the password of any URL.

    >>> redact("no entry for p@ss word at postgresql://me:other@127.0.0.1/x?k=p%40ss%20word", ["p@ss word", "n"])
    'no entry for *** at postgresql://me:***@127.0.0.1/x?k=***'
    """
    spellings = {form for secret in secrets if secret for form in (secret, quote(secret, safe=""), repr(secret)[1:-1])}
    for secret in sorted(spellings, key=len, reverse=True):
        pattern = re.escape(secret)
        text = re.sub(pattern if len(secret) >= _SHORT else rf"(?<![^\W_]){pattern}(?![^\W_])", _MASK, text)
    return _IN_URL.sub(rf"\1{_MASK}", text)
