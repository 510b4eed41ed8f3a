"""What users stored with a release opens whole in every later one.

Each folder here holds what one release wrote, from examples/epanet.csv. Add a folder when a format changes, and never
edit one.
"""

import hashlib
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from pytest import approx
from support.files import EXAMPLES
from support.store_backups import sql

from pumphouse import load_plant
from pumphouse._readings import Quality
from pumphouse_services.collector._batches import decode
from pumphouse_services.collector._spool import Spool
from pumphouse_services.store._migrations import scripts

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=[folder.name for folder in RELEASES])


def test_plant_and_calibration_files(release, cli):
    assert "second-lift" in load_plant(release / "polled.yaml").stations
    files = (release / "plant.yaml", EXAMPLES / "epanet.csv", "--calibration", release / "calibration.yaml")
    station = cli("audit", *files, "--json").json["stations"]["station"]
    assert station["calibrated"] == approx(1)
    assert station["saved_kwh"] == approx(3469.1, rel=0.01)


def test_spool(release, tmp_path):
    with closing(Spool(Path(shutil.copy(release / "spool.sqlite", tmp_path)), 10**9)) as spool:
        assert [sample for batch in spool.peek(100) for sample in decode(batch.data)] == [
            ("station/flow", 1_780_272_000 * 10**9, 122.5, Quality.GOOD, 1.0),
            ("station/discharge", 1_780_272_000 * 10**9, None, Quality.TIMEOUT, 1.0),
        ]


def test_store(release, cli, database_url):
    """A restore makes the release's own schema, loads it, and then migrates it."""
    assert "28 samples" in cli("restore", release / "store.zip", "--database", database_url).out
    hour = ("--from", "2026-06-01T00:00", "--to", "2026-06-01T01:00")
    report = cli("report", release / "plant.yaml", *hour, "--database", database_url, "--json").json
    assert report["stations"]["station"]["actual_kwh"] == approx((32.9143 + 34.0029 + 32.7001 + 34.4776) / 4)
    assert sql(database_url, "SELECT name FROM account") == [("operator",)]
    assert sql(database_url, "SELECT count(*) FROM alarm") == [(1,)]


def test_released_migrations_are_never_edited(release):
    released = [line.split()[0] for line in (release / "migrations.sha256").read_text().splitlines()]
    present = [hashlib.sha256(text.encode()).hexdigest() for text in scripts().values()]
    assert present[: len(released)] == released
    assert list(scripts()) == list(range(1, len(present) + 1))
