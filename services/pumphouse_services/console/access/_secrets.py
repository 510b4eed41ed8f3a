"""Names, passwords and random keys."""

import hashlib
import re
import secrets
import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from pumphouse._errors import InputError

SHORTEST_PASSWORD = 12
LONGEST_PASSWORD = 1024
_HASHER = PasswordHasher()  # argon2id with 64 MiB, the low-memory profile of RFC 9106
_hashing = threading.Semaphore(2)  # so that a crowd of logins cannot take all the memory


def plain_name(text: str) -> str | None:
    """A name as it is stored, whatever case a phone's keyboard gave it; None if it cannot be one."""
    name = unicodedata.normalize("NFKC", text).strip().lower()
    return name if re.fullmatch(r"\w[\w.@-]{0,63}", name) else None


def checked_name(text: str) -> str:
    if (name := plain_name(text)) is None:
        raise InputError(f"{text!r} cannot be a name; use up to 64 letters, digits, dots, hyphens and @, with no space")
    return name


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD or not password.isprintable():
        raise InputError(
            f"a password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} printable characters; a few words will do"
        )
    return _HASHER.hash(unicodedata.normalize("NFKC", password))


def password_matches(password: str, password_hash: str | None) -> bool:
    """Takes as long with no hash, so that the time does not tell which names have an account."""
    with _hashing:
        try:
            return _HASHER.verify(password_hash or _decoy(), unicodedata.normalize("NFKC", password))
        except VerificationError:
            return False


@cache
def _decoy() -> str:
    return _HASHER.hash(new_key())


def new_key() -> str:
    """For a login or a token. The prefix lets a scanner of leaked secrets find it."""
    return f"pumphouse_{secrets.token_urlsafe(32)}"


def hash_key(key: str) -> bytes:
    """256 random bits cannot be guessed, so a fast hash is enough."""
    return hashlib.sha256(key.encode()).digest()
