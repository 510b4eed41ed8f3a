"""`grafana prepare`, and what its role can and cannot do."""

import base64
import hashlib
import hmac
import uuid
from contextlib import closing, contextmanager

import psycopg
import pytest
from psycopg.errors import InsufficientPrivilege
from support.grafana import PASSWORD, log_in, own_database
from support.store import query

from pumphouse_services.store._database import Database


@pytest.fixture
def prepare(cli, monkeypatch):
    monkeypatch.setenv("PUMPHOUSE_GRAFANA_DB_PASSWORD", PASSWORD)
    return lambda url, *more: cli("grafana", "prepare", "--database", url, *more)


@pytest.fixture
def admin(database_server):
    with psycopg.connect(database_server, autocommit=True) as connection:
        yield connection


@contextmanager
def owned(server, admin, rights):
    """A database whose owner is no superuser: its name, its URL, and its URL for that owner."""
    owner = f"pumphouse_test_{uuid.uuid4().hex}"
    admin.execute(f"CREATE ROLE {owner} LOGIN {rights}")
    try:
        with own_database(server, owner) as url:
            name = psycopg.conninfo.conninfo_to_dict(url)["dbname"]
            yield name, url, f"{url}{'&' if '?' in url else '?'}options=-c%20role%3D{owner}"
    finally:
        admin.execute(f"DROP ROLE {owner}")


def has_password(admin, role, password):
    """By RFC 5802, since the tests' server may trust any login."""
    [(stored,)] = admin.execute("SELECT rolpassword FROM pg_authid WHERE rolname = %s", [role])
    _, (rounds, salt), (key, _) = (part.split(":") for part in stored.split("$"))
    salted = hashlib.pbkdf2_hmac("sha256", password.encode(), base64.b64decode(salt), int(rounds))
    return hashlib.sha256(hmac.digest(salted, b"Client Key", "sha256")).digest() == base64.b64decode(key)


def test_an_owner_makes_a_role_that_reads_the_views_and_nothing_else(database_server, admin, prepare, monkeypatch):
    with owned(database_server, admin, "CREATEROLE") as (name, url, as_owner):
        assert prepare(as_owner, "--console", "http://127.0.0.1:9000/water/")[::2] == (0, "")
        assert has_password(admin, f"{name}_grafana", PASSWORD)
        with log_in(url) as reader:
            assert reader.execute("SELECT console_url FROM pumphouse_views.site").fetchall() == [
                ("http://127.0.0.1:9000/water",)
            ]
            assert reader.execute("SHOW default_transaction_read_only").fetchone() == ("on",)
            reader.execute("SET default_transaction_read_only = off")  # its rights must hold without that
            tables = [
                name for (name,) in reader.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'pumphouse'")
            ]
            assert {"account", "login", "token"} < set(tables)
            changes = (
                "UPDATE pumphouse_views.site SET name = ''",
                "DELETE FROM pumphouse_views.alarms",
                "CREATE TABLE pumphouse_views.x ()",
            )
            for statement in (*(f"TABLE pumphouse.{table}" for table in tables), *changes):
                with pytest.raises(InsufficientPrivilege):
                    reader.execute(statement)
        monkeypatch.setenv("PUMPHOUSE_GRAFANA_DB_PASSWORD", "another long password")
        assert prepare(as_owner).status == 0
        assert has_password(admin, f"{name}_grafana", "another long password")


def test_databases_that_share_a_server_do_not_share_a_role(database_server, prepare):
    with own_database(database_server) as one, own_database(database_server) as other:
        assert (prepare(one).status, prepare(other).status) == (0, 0)
        with log_in(one) as own, log_in(other, own.info.user) as stranger, pytest.raises(InsufficientPrivilege):
            stranger.execute("TABLE pumphouse_views.stations")


def test_an_owner_who_may_not_create_roles_is_told_what_to_ask_for(database_server, admin, prepare):
    with owned(database_server, admin, "NOCREATEROLE") as (_, url, as_owner):
        status, _, err = prepare(as_owner)
        assert status == 2
        admin.execute(f"{err.split('`')[1]} PASSWORD 'from the administrator'")
        status, _, err = prepare(as_owner)
        assert (status, "password is unchanged" in err) == (0, True)
        with log_in(url, password="from the administrator") as reader:
            assert reader.execute("TABLE pumphouse_views.stations").fetchall() == []


def test_an_owner_of_the_schema_alone_is_told_what_to_ask_for(database_url, prepare):
    with psycopg.connect(database_url, autocommit=True) as admin:
        admin.execute("CREATE SCHEMA pumphouse AUTHORIZATION pg_checkpoint")
        url = f"{database_url}{'&' if '?' in database_url else '?'}options=-c%20role%3Dpg_checkpoint"
        status, _, err = prepare(url)
        assert status == 2
        admin.execute(err.partition("run: ")[2])
        assert "may not create roles" in prepare(url).err
        with closing(Database(url)) as database:
            assert query(database, "TABLE pumphouse_views.stations") == []


def test_refusals(database_server, admin, prepare, cli, monkeypatch):
    def refused(outcome, words):
        assert (outcome.status, words in outcome.err) == (2, True), outcome.err

    with owned(database_server, admin, "CREATEROLE") as (name, url, as_owner):
        refused(prepare(url, "--db-user", as_owner.rpartition("%3D")[2]), "left alone")
        admin.execute(f"CREATE ROLE {name}_grafana IN ROLE pg_read_all_data")
        refused(prepare(url), "left alone")
        refused(prepare(url, "--db-user", "x" * 64), "another name")
        refused(prepare(url, "--console", "javascript:alert(1)"), "--console")
        monkeypatch.delenv("PUMPHOUSE_DATABASE", raising=False)
        refused(cli("grafana", "prepare"), "embedded")
        monkeypatch.setenv("PUMPHOUSE_GRAFANA_DB_PASSWORD", "short")
        refused(prepare(url), "too short")
        monkeypatch.delenv("PUMPHOUSE_GRAFANA_DB_PASSWORD")
        refused(prepare(url), "no default")
