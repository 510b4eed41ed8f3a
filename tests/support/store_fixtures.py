"""A fresh database for each test.

Its server is the one that PUMPHOUSE_TEST_DATABASE names; else TimescaleDB in a container, where a Docker engine
answers; else an embedded one.
"""

import os
import tempfile
import uuid
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from support.store_docker import docker_answers, timescale_container


@pytest.fixture(scope="session")
def embedded_database_server():
    """The URL of an embedded server, whichever the tests otherwise use."""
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


@pytest.fixture(scope="session")
def database_server(request):
    """The URL of a role that may create databases."""
    if url := os.environ.get("PUMPHOUSE_TEST_DATABASE"):
        yield url
    elif docker_answers():
        with timescale_container() as url:
            yield url
    else:
        yield request.getfixturevalue("embedded_database_server")


@contextmanager
def empty_database(server_url):
    """Gives its URL, and drops it afterwards."""
    import psycopg

    name = f"pumphouse_test_{uuid.uuid4().hex}"
    address, _, query = server_url.partition("?")
    scheme, _, rest = address.partition("://")
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE template0")
    try:
        yield f"{scheme}://{rest.partition('/')[0]}/{name}{'?' if query else ''}{query}"
    finally:
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def database_url(database_server):
    """The URL of an empty database."""
    with empty_database(database_server) as url:
        yield url


@pytest.fixture
def database(database_url):
    """That database, migrated."""
    from pumphouse_services.store._database import Database

    with closing(Database(database_url)) as opened:
        opened.check()
        yield opened
