"""From a password, a login's key or a token to a user."""

import logging
import time
from collections.abc import Callable

from pumphouse_services.console.access._roles import Role, User
from pumphouse_services.console.access._secrets import hash_key, new_key, password_matches, plain_name
from pumphouse_services.console.access._throttle import Throttle
from pumphouse_services.store import _users as users
from pumphouse_services.store._database import Database, StoreUnavailableError

_log = logging.getLogger(__name__)

_REMEMBERED_S = 86400.0


class TooManyAttemptsError(Exception):
    def __init__(self, wait_s: float) -> None:
        super().__init__(f"too many failed logins; wait {wait_s:.0f} s")
        self.wait_s = wait_s


class Keys:
    """Every request asks the database, so a removed account or token stops working at once.

    While the database is away, a key that it accepted in the last day still works: that is when health is wanted.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._throttle = Throttle()
        self._accepted: dict[tuple[str, bytes], tuple[User, float]] = {}

    def log_in(self, typed_name: str, password: str, address: str) -> str | None:
        """The key of a new login, or None for a wrong name or password."""
        name = plain_name(typed_name) or ""
        password_hash = users.password_hash_of(self._database, name)
        if wait_s := self._throttle.admit(name, address):
            raise TooManyAttemptsError(wait_s)
        key = new_key()
        if not (
            password_matches(password, password_hash)
            and users.add_login(self._database, name, password_hash or "", hash_key(key))
        ):
            # A name with no account may be a password in the wrong box.
            _log.warning("A login from %r as %s failed", address, name if password_hash else "an unknown user")
            return None
        self._throttle.forgive(name, address)
        return key

    def log_out(self, key: str) -> None:
        self._accepted.pop(("", hash_key(key)), None)
        users.remove_login(self._database, hash_key(key))

    def user_of_login(self, key: str) -> User | None:
        return self._user(users.login_holder, "", hash_key(key))

    def user_of_token(self, key: str) -> User | None:
        """The journal tells a script from a person by the prefix, which no account's name can have."""
        return self._user(users.token_holder, "token:", hash_key(key))

    def _user(
        self, find: Callable[[Database, bytes], users.Holder | None], prefix: str, key_hash: bytes
    ) -> User | None:
        try:
            holder = find(self._database, key_hash)
        except StoreUnavailableError:
            user, until = self._accepted.get((prefix, key_hash), (None, 0.0))
            if user is None or time.monotonic() > until:
                raise
            return user
        if holder is None:
            self._accepted.pop((prefix, key_hash), None)
            return None
        user = User(prefix + holder.name, Role(holder.role))
        self._accepted[prefix, key_hash] = user, time.monotonic() + _REMEMBERED_S
        return user
