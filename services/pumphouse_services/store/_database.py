"""Connections to a store that may be away."""

import logging
import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg_pool import ConnectionPool, PoolClosed, PoolTimeout

from pumphouse._errors import InputError
from pumphouse._secrets import redact
from pumphouse_services.store._embedded import embedded_server
from pumphouse_services.store._errors import StoreUnavailableError
from pumphouse_services.store._migrations import migrate
from pumphouse_services.store._signals import Catalogue

__all__ = ["Database", "StoreUnavailableError", "open_database"]

# Callers report an outage once; the pool would report each connection that it drops.
logging.getLogger("psycopg.pool").setLevel(logging.ERROR)

_DEFAULTS = {  # a URL may override them
    "application_name": "pumphouse",
    "client_encoding": "UTF8",
    "connect_timeout": 5,
    "target_session_attrs": "read-write",  # of several hosts, the primary
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
# The keepalives make the server drop the locks of a machine that has vanished.
_SESSION = """
SET search_path = pumphouse, public; SET timezone = 'UTC'; SET jit = off;
SET default_transaction_isolation = 'read committed';
SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3
"""
_TIMELINE = "SELECT CASE WHEN NOT pg_is_in_recovery() THEN left(pg_walfile_name(pg_current_wal_lsn()), 8) END"
# Failures of the server, as against those of the rows or of the query.
_OUTAGES = (psycopg.OperationalError, psycopg.errors.ReadOnlySqlTransaction, psycopg.errors.InsufficientPrivilege)


@contextmanager
def open_database(
    data_dir: Path, url: str | None = None, *, allow_root: bool = False, create: bool = True, wait: bool = True
) -> Iterator["Database"]:
    """The database at `url`, or else the embedded one in `data_dir`."""
    if url is not None:
        with closing(Database(url)) as database:
            yield database
        return
    with (
        embedded_server(data_dir, allow_root=allow_root, create=create, wait=wait) as server,
        closing(Database(server.url)) as database,
    ):
        yield database


class Database:
    """A pool for any number of threads. It first connects, and migrates, when it is first used."""

    def __init__(self, url: str | Callable[[], str]) -> None:
        """A function is asked for the URL again after each outage."""
        if isinstance(url, str):
            _parse(url)
        self._url = url
        self._pool: ConnectionPool | None = None
        self._opening = threading.Lock()
        self._closed = False
        self._passwords: list[str] = []
        self.hypertables = False  # known once connected
        self.timeline: int | None = None  # likewise; it changes when a standby is promoted
        self.signals = Catalogue()

    @contextmanager
    def connection(self) -> Iterator[psycopg.Connection]:
        """A working connection in autocommit mode. An outage, now or inside the block, is a StoreUnavailableError."""
        try:
            pool, connection = self._borrow()
            try:
                yield connection
            finally:
                pool.putconn(connection)
        except _OUTAGES as error:
            raise self._unavailable(error) from None

    @contextmanager
    def unmigrated(self) -> Iterator[psycopg.Connection]:
        """A connection outside the pool, to the database as it is."""
        try:
            with psycopg.connect(**self._options()) as connection:
                connection.execute(_SESSION)
                yield connection
        except _OUTAGES as error:
            raise self._unavailable(error) from None

    def check(self) -> None:
        """Raises StoreUnavailableError, with the reason, unless the store can be used now."""
        with self.connection():
            pass

    def close(self) -> None:
        self._closed = True
        self._discard(self._pool)

    def _borrow(self) -> tuple[ConnectionPool, psycopg.Connection]:
        with suppress(psycopg.OperationalError):  # the server may only have restarted, so try once more
            return self._checked(self._open())
        return self._checked(self._open())

    def _checked(self, pool: ConnectionPool) -> tuple[ConnectionPool, psycopg.Connection]:
        try:
            connection = pool.getconn()
        except (PoolTimeout, PoolClosed):
            self._discard(pool)
            raise
        try:
            connection.execute("", prepare=False)
        except psycopg.OperationalError:
            connection.close()
            self._discard(pool)
            raise
        return pool, connection

    def _open(self) -> ConnectionPool:
        """Connects directly first, since a pool waits for an absent server and hides the reason."""
        with self._opening:
            if self._closed:
                raise StoreUnavailableError("the database is closed")
            if (pool := self._pool) is not None:
                return pool
            options = self._options()
            try:
                with psycopg.connect(**options) as connection:
                    connection.execute(_SESSION)
                    self.hypertables = migrate(connection)
            except psycopg.Error as error:
                raise self._unavailable(error) from None
            self._pool = pool = ConnectionPool(
                kwargs=options, min_size=1, max_size=12, timeout=15, configure=self._configure, open=True
            )
            return pool

    def _options(self) -> dict[str, Any]:
        settings = {**_DEFAULTS, **_parse(self._url if isinstance(self._url, str) else self._url())}
        found = settings.get("password"), settings.get("sslpassword"), os.environ.get("PGPASSWORD")
        self._passwords = [str(password) for password in found if password]
        return {**settings, "autocommit": True}

    def _configure(self, connection: psycopg.Connection) -> None:
        connection.execute(_SESSION)
        self.signals = Catalogue()  # this may be another server: a promoted standby, or a restored backup
        [(timeline,)] = connection.execute(_TIMELINE)
        if timeline:
            self.timeline = int(timeline, 16)

    def _discard(self, pool: ConnectionPool | None) -> None:
        if pool is not None:
            if self._pool is pool:
                self._pool = None
            pool.close(timeout=1)

    def _unavailable(self, error: psycopg.Error) -> StoreUnavailableError:
        reason = redact(str(error).strip().partition("\n")[0], self._passwords)
        return StoreUnavailableError(f"the database is unavailable: {reason}")


def _parse(url: str) -> dict[str, Any]:
    """The error quotes nothing, since a password may stand anywhere in a malformed URL."""
    with suppress(psycopg.Error, ValueError):
        settings = conninfo_to_dict(url)
        host, port, name = (str(settings.get(key, "")) for key in ("host", "port", "dbname"))
        ports_fit = all(re.fullmatch(r"\d{0,5}", part) and int(part or 0) < 65536 for part in port.split(","))
        hosts_fit = host.startswith("/") or "@" not in host
        if url.startswith(("postgresql://", "postgres://")) and ports_fit and hosts_fit and "@" not in name:
            return settings
    raise InputError(
        "--database is not a PostgreSQL URL; write it as postgresql://user:password@host:5432/name, "
        "with %40 for @, %2F for / and %25 for % in a password"
    )
