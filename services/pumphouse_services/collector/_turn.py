"""Whose turn it is to poll, among collectors that have the same devices.

A reading that two collectors take is stored once, but one that neither takes is gone. So a collector stands by only
while the database keeps telling it that another has the lock, and in any doubt it polls.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from pumphouse._errors import InputError
from pumphouse.plant._plant import Plant
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._shares import claim_share, holds_share, keep_share, share_key

ASK_S = 1.0
BELIEVED_S = 5.0  # for which a refusal holds, so that a short restart of the database wakes no standby
_FIRST_ANSWER_S = 2.0  # so that a new standby does not take the only connection that a device has


class Turn:
    """Asks from a daemon thread, so that a database that hangs delays no scan."""

    def __init__(self, database: Database, plant: Plant) -> None:
        self.standing_by = False  # it was refused, as against not yet answered
        self._database = database
        self._rest_until = time.monotonic() + _FIRST_ANSWER_S
        self._last_session: int | None = None
        self._stopping = threading.Event()
        self.follow(plant)

    def follow(self, plant: Plant) -> None:
        """Collectors whose plant files differ in stations or devices have different locks, and all of them poll."""
        polled = (signal for signal in plant.all_signals() if signal.device)
        self._key = share_key({f"{signal.id.partition('/')[0]}/{signal.device}" for signal in polled})

    @property
    def to_poll(self) -> bool:
        return time.monotonic() >= self._rest_until

    @contextmanager
    def asking(self) -> Iterator[None]:
        threading.Thread(target=self._run, name="collector-turn", daemon=True).start()
        try:
            yield
        finally:
            self._stopping.set()

    def _run(self) -> None:
        while not self._stopping.is_set():
            key = self._key
            with suppress(StoreUnavailableError, InputError):  # the spool's drain reports these
                self._ask(key)
            if not self.standing_by:
                self._rest_until = 0.0
            if key == self._key:
                self._stopping.wait(ASK_S)

    def _ask(self, key: int) -> None:
        with self._database.connection() as connection:
            if claim_share(connection, key):
                self.standing_by, self._rest_until, self._last_session = False, 0.0, connection.info.backend_pid
                with closing(connection):
                    while not self._stopping.wait(ASK_S) and key == self._key:
                        keep_share(connection)
            # After a broken link, the server may not yet know that this collector's own last session is over.
            elif not (self._last_session and holds_share(connection, self._last_session, key)):
                self.standing_by, self._last_session = True, None
                self._rest_until = time.monotonic() + BELIEVED_S
