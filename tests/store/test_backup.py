import json
import os
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import psycopg
import pytest
from support.alarms import put_alarm
from support.net import wait_for
from support.store import T0, query, steady_readings
from support.store_backups import SAMPLES, contents, fill, rewrite, sql
from support.store_fixtures import empty_database

from pumphouse import InputError
from pumphouse._readings import DAY_NS
from pumphouse_services.store import _migrations
from pumphouse_services.store._archive import reading, writing
from pumphouse_services.store._backup import back_up
from pumphouse_services.store._database import Database
from pumphouse_services.store._restore import check_backup, restore
from pumphouse_services.store._samples import write_readings

MANIFEST = "pumphouse-backup.json"


@pytest.fixture(scope="module")
def site(embedded_database_server, tmp_path_factory):
    """A site in an embedded store, and its backup."""
    folder = tmp_path_factory.mktemp("site")
    with empty_database(embedded_database_server) as url:
        plant = fill(url, folder)
        back_up(Database(url), folder / "site.zip")
        yield SimpleNamespace(url=url, plant=plant.path, backup=folder / "site.zip", contents=contents(url))


def done(outcome):
    assert outcome.status == 0, outcome.err
    return outcome


def test_a_site_goes_whole_to_the_other_store_and_back(cli, site, database_url, embedded_database_server, tmp_path):
    def report(url):
        return cli("report", site.plant, "--from", "2025-12-01", "--to", "2026-01-01", "--json", "--database", url).json

    expected = report(site.url)
    assert expected["stations"]["north"]["saved_kwh"] > 0
    assert f"{SAMPLES:,} samples" in done(cli("restore", site.backup, "--database", database_url)).out
    assert contents(database_url) == site.contents
    assert report(database_url) == expected
    if sql(database_url, "SELECT hypertables FROM schema_version") == [(True,)]:
        chunks = "SELECT is_compressed FROM timescaledb_information.chunks WHERE hypertable_name = 'sample'"
        assert sql(database_url, chunks) == [(True,)] * 3
        policies = "SELECT DISTINCT scheduled FROM timescaledb_information.jobs WHERE hypertable_schema = 'pumphouse'"
        assert sql(database_url, policies) == [(True,)]

    done(cli("backup", "--database", database_url, "--out", tmp_path / "back.zip"))
    assert os.name == "nt" or (tmp_path / "back.zip").stat().st_mode & 0o777 == 0o600
    with empty_database(embedded_database_server) as url:
        done(cli("restore", tmp_path / "back.zip", "--database", url))
        assert contents(url) == site.contents
        assert report(url) == expected

    with closing(Database(database_url)) as database:  # and it carries on
        assert put_alarm(database, "zone_right").id == 2
        assert write_readings(database, steady_readings("south", count=1)) == 5
        with pytest.raises(psycopg.Error, match="only be appended"):
            query(database, "DELETE FROM alarm_journal")


def test_a_backup_is_of_one_moment_and_holds_up_no_reader_or_writer(site, database, database_url, tmp_path):
    write_readings(database, steady_readings())
    before, written = contents(database_url)[1], []
    compress = "SELECT compress_chunk(chunk) FROM show_chunks('sample') AS chunk LIMIT 1"
    waiting = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'"

    def meanwhile(done, total):
        if written:
            return
        written.append(write_readings(database, steady_readings(start_ns=T0 + 3600 * 10**9)))
        written.append(write_readings(database, steady_readings(start_ns=T0 + 30 * DAY_NS)))
        if database.hypertables:
            pool.submit(sql, database_url, compress)
            wait_for(lambda: query(database, waiting), "compression to wait", seconds=60)
        assert query(database, "SELECT count(*) FROM sample") == [(1800,)]

    with ThreadPoolExecutor(1) as pool:
        back_up(database, tmp_path / "b.zip", meanwhile)
    assert written == [600, 600]
    with empty_database(site.url) as url, reading(tmp_path / "b.zip") as backup:
        restore(Database(url), backup)
        assert contents(url)[1] == before


def test_an_older_store_is_backed_up_as_it_is_and_restored_through_the_migrations(
    cli, site, database_url, tmp_path, monkeypatch
):
    known = _migrations.scripts()
    later = """ALTER TABLE account RENAME role TO rank;
        CREATE TABLE "Later" (id serial PRIMARY KEY, account text REFERENCES account);
        INSERT INTO "Later" (account) SELECT name FROM account"""
    monkeypatch.setattr(_migrations, "scripts", lambda: {**known, 998: later})
    done(cli("backup", "--database", site.url, "--out", tmp_path / "old.zip"))
    assert sql(site.url, "SELECT version FROM schema_version") == [(max(known),)]

    with closing(Database(database_url)) as started_once:
        query(started_once, "INSERT INTO heartbeat VALUES ('a', 'scheduler', 'host', '{}', now(), 0, true)")
    done(cli("restore", tmp_path / "old.zip", "--database", database_url))
    joined = 'SELECT id, name, rank FROM "Later" JOIN account ON name = account'
    assert sql(database_url, joined) == [(1, "ann", "engineer")]

    # A table of a later release travels with no change to the backup, and one made by hand stops nothing.
    sql(database_url, "CREATE TABLE by_hand AS SELECT 1 AS x")
    done(cli("backup", "--database", database_url, "--out", tmp_path / "old.zip"))
    with empty_database(site.url) as url:
        assert "'by_hand' is not Pumphouse's" in done(cli("restore", tmp_path / "old.zip", "--database", url)).err
        assert sql(url, """INSERT INTO "Later" (account) VALUES ('ann') RETURNING id""") == [(2,)]


def test_a_store_with_data_or_in_use_is_refused_and_left_as_it_was(cli, site, database, database_url):
    outcome = cli("restore", site.backup, "--database", site.url)
    assert (outcome.status, "not empty (it has rows in account, alarm" in outcome.err) == (2, True)
    assert contents(site.url) == site.contents
    outcome = cli("restore", site.backup, "--database", database_url)
    assert (outcome.status, "stop it, and then restore" in outcome.err) == (2, True)
    assert query(database, "SELECT count(*) FROM sample") == [(0,)]


def test_an_interrupted_restore_is_never_used_and_can_be_run_again(cli, site, database_url, tmp_path):
    def interrupt(done, total):
        if done > total * 0.9:
            raise KeyboardInterrupt

    with reading(site.backup) as backup, pytest.raises(KeyboardInterrupt):
        restore(Database(database_url), backup, interrupt)
    for command in (["user", "list"], ["backup", "--out", tmp_path / "b.zip"]):
        outcome = cli(*command, "--database", database_url)
        assert (outcome.status, "restore into this database has not finished" in outcome.err) == (2, True)
    done(cli("restore", site.backup, "--database", database_url))
    assert contents(database_url) == site.contents


def edited(**changes):
    return lambda text: json.dumps({**json.loads(text), **changes})


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("account.copy", lambda data: data.replace(b"ann", b"bob"), "damaged in account.copy"),
        ("account.copy", lambda data: None, "damaged in account.copy"),
        (MANIFEST, lambda data: None, "not a file from `pumphouse backup`"),
        (MANIFEST, lambda data: "[]", "damaged"),
        (MANIFEST, lambda data: '{"format": 2}', "format 2, and this Pumphouse reads only up to 1; upgrade"),
        (MANIFEST, edited(schema_version=999), "version 999"),
    ],
)
def test_a_damaged_or_newer_backup_is_refused_before_a_store_is_made(cli, site, tmp_path, member, change, message):
    outcome = cli("restore", rewrite(site.backup, tmp_path / "bad.zip", member, change), "--data", tmp_path / "data")
    assert (outcome.status, message in outcome.err, "bad.zip" in outcome.err) == (2, True, True), outcome.err
    assert not (tmp_path / "data").exists()


def test_no_flipped_bit_or_cut_end_passes_for_other_data(site, tmp_path):
    def read(path):
        with reading(path) as backup:
            check_backup(backup)
            return backup.manifest, [b"".join(backup.blocks(part)) for part in backup.manifest.parts]

    whole, expected, dice, refused = site.backup.read_bytes(), read(site.backup), random.Random(0), 0
    for turn in range(150):
        data = bytearray(whole)
        at = dice.randrange(len(data)) if turn % 3 else len(data) - dice.randrange(1, 1500)  # the ZIP's directory
        data[at] ^= 1 << dice.randrange(8)
        (tmp_path / "bad.zip").write_bytes(data if turn % 10 else whole[:at])
        try:
            assert read(tmp_path / "bad.zip") == expected
        except InputError:
            refused += 1
    assert refused > 100


def test_a_failed_backup_leaves_what_was_there(cli, site, database_url, tmp_path):
    (tmp_path / "plant.yaml").write_text("precious")
    outcome = cli("backup", "--database", site.url, "--out", tmp_path / "plant.yaml")
    assert (outcome.status, (tmp_path / "plant.yaml").read_text()) == (2, "precious")

    (tmp_path / "b.zip").write_bytes(site.backup.read_bytes())
    for store in (["--database", database_url], ["--data", tmp_path / "none"]):
        outcome = cli("backup", *store, "--out", tmp_path / "b.zip")
        assert (outcome.status, "holds no Pumphouse store" in outcome.err) == (2, True)
    assert "is sound" in done(cli("restore", tmp_path / "b.zip", "--check")).out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.zip", "plant.yaml"]


@pytest.mark.skipif(os.name == "nt", reason="Windows itself refuses the second")
def test_a_backup_does_not_pass_off_anothers_half_written_file_as_its_own(site, tmp_path):
    def start_another(done, total):
        with writing(tmp_path / "draft"):
            pass

    with pytest.raises(InputError, match="one at a time"):
        back_up(Database(site.url), tmp_path / "draft", start_another)
