"""A fresh database for each test, on the server that PUMPHOUSE_TEST_DATABASE names, or else on an embedded one."""

import os
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def database_server():
    """The URL of a role that may create databases."""
    if url := os.environ.get("PUMPHOUSE_TEST_DATABASE"):
        yield url
        return
    import psycopg

    from pumphouse_services.store._embedded import embedded_server

    with (
        tempfile.TemporaryDirectory(prefix="store-") as folder,
        embedded_server(Path(folder), allow_root=True) as server,
    ):
        with psycopg.connect(server.url(), autocommit=True) as connection:
            connection.execute("ALTER SYSTEM SET fsync = off")
            connection.execute("SELECT pg_reload_conf()")
        yield server.url()


@pytest.fixture
def database_url(database_server):
    """The URL of an empty database."""
    import psycopg

    name = f"pumphouse_test_{uuid.uuid4().hex}"
    address, _, query = database_server.partition("?")
    scheme, _, rest = address.partition("://")
    with psycopg.connect(database_server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE template0")
    yield f"{scheme}://{rest.partition('/')[0]}/{name}{'?' if query else ''}{query}"
    with psycopg.connect(database_server, autocommit=True) as connection:
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def database(database_url):
    """That database, migrated."""
    from pumphouse_services.store._database import Database

    with closing(Database(database_url)) as opened:
        opened.check()
        yield opened
