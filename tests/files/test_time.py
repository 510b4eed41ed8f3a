"""Clock changes, rates, and files that overlap."""

import csv
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from support.files import EXAMPLES, outside
from support.historian import FLOW, POWER, notices, read, times, values

from pumphouse._errors import InputError
from pumphouse._readings import HOUR_NS, MINUTE_NS
from pumphouse.plant._load import load_plant
from pumphouse_connectors.files._history import read_columns, read_history


def log(cells, start="2024-01-01T00:00Z", minutes=1, zone="UTC"):
    """Rows at a fixed step in UTC, stamped by the standard library in a zone's local time."""
    moments = (datetime.fromisoformat(start) + timedelta(minutes=minutes * row) for row in range(len(cells)))
    return [f"{at.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M},{cell}\n" for at, cell in zip(moments, cells, strict=True)]


def wide(rows, header="time,Flow\n"):
    return header + "".join(rows)


ARRANGEMENTS = {
    "in order": wide,
    "newest first": lambda rows: wide(rows[::-1]),
    "sorted by local time": lambda rows: wide(sorted(rows, key=lambda row: row[:16])),
    "twice over": lambda rows: wide(rows + rows),
    "each row twice": lambda rows: wide(row for row in rows for _ in range(2)),
    "long by tag": lambda rows: wide((f"{tag},{row}" for tag in ("Power", "Flow") for row in rows), "tag,time,value\n"),
    "long by time": lambda rows: wide(
        (f"{tag},{row}" for row in rows for tag in ("Power", "Flow")), "tag,time,value\n"
    ),
}


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/Kyiv", "2024-10-26T20:00Z"),
        ("Europe/Kyiv", "2024-03-30T20:00Z"),
        ("America/Santiago", "2024-04-06T22:00Z"),
    ],
)
def test_clock_change_loses_no_row_and_doubles_none(tmp_path, monkeypatch, arrangement, minutes, zone, start):
    monkeypatch.setattr("pumphouse_connectors.files._text.CHUNK_CHARS", 250)
    result = read(tmp_path, ARRANGEMENTS[arrangement](log(range(40), start, minutes, zone)), zone=zone)
    assert values(result) == list(range(40))
    assert times(result)[0] == start[:-1]
    assert set(np.diff(result.readings[FLOW].time_ns)) == {minutes * MINUTE_NS}


def test_real_year_of_local_hours():
    path = outside("demand.csv")
    series = read_columns(path, ["DMA 2", "DMA 8 (L/s)"], ZoneInfo("Europe/Rome")).readings["DMA 2"]
    assert len(series) == 8760
    assert set(np.diff(series.time_ns)) == {HOUR_NS}
    with path.open() as file:
        np.testing.assert_allclose(series.value, [float(row[1] or "nan") for row in list(csv.reader(file))[1:]])


def test_lone_repeated_hour(tmp_path):
    text = "time,Flow\n2022-10-30 01:00,1\n2022-10-30 02:00,2\n2022-10-30 03:00,3\n"
    with pytest.raises(InputError, match=r"1\.csv, line 3: 2022-10-30 02:00:00 came twice.*repeated_hour"):
        read(tmp_path, text, zone="Europe/Rome")
    for rule, hours in (("first", "23 00 02"), ("second", "23 01 02"), ("skip", "23 02")):
        result = read(tmp_path, text, zone="Europe/Rome", repeated_hour=rule)
        assert [time[11:13] for time in times(result)] == hours.split()


def test_hour_that_does_not_exist(tmp_path):
    text = "time,Flow\n2022-03-27 01:00,1\n2022-03-27 02:00,2\n2022-03-27 03:00,3\n"
    with pytest.raises(InputError, match=r"line 3: .* does not exist in Europe/Rome.*timezone: UTC\+01:00"):
        read(tmp_path, text, zone="Europe/Rome")
    assert times(read(tmp_path, text, zone="Europe/Rome", timezone="UTC+01:00"))[2] == "2022-03-27T02:00"
    assert values(read(tmp_path, text.replace(",2\n", ",\n"), zone="Europe/Rome")) == [1, 3]


@pytest.mark.parametrize("header", ["Time (UTC),Flow\n", "timestamp_utc,Flow\n", "Time zone:,UTC\ntime,Flow\n"])
def test_zone_that_the_file_states(tmp_path, header):
    assert times(read(tmp_path, wide(log([1]), header), zone="Europe/Kyiv")) == ["2024-01-01T00:00"]


@pytest.mark.parametrize("hours", ["01 02 02 03 04", "01 02 03 03 04"])
def test_averages_stamped_at_their_end_in_autumn(tmp_path, hours):
    text = wide(f"2022-10-30 {hour}:00,{row}\n" for row, hour in enumerate(hours.split()))
    result = read(tmp_path, text, zone="Europe/Rome", rows="averages", stamp="end")
    assert [time[11:13] for time in times(result)] == ["22", "23", "00", "01", "02"]
    assert values(result) == [0, 1, 2, 3, 4]


def test_a_counter_among_averages_stamped_at_their_end_keeps_its_times(tmp_path):
    signals = {"flow": {"column": "Flow", "unit": "m3/h"}, "energy": {"column": "Meter", "unit": "kWh"}}
    text = wide(log(["1,10", "2,30"], "2024-01-01T01:00Z", 60), "time,Flow,Meter\n")
    result = read(tmp_path, text, signals=signals, rows="averages", stamp="end")
    assert times(result) == ["2024-01-01T00:00", "2024-01-01T01:00"]
    assert (times(result, "s/energy"), values(result, "s/energy")) == (
        ["2024-01-01T01:00", "2024-01-01T02:00"],
        [10, 30],
    )


def test_likely_end_stamps_get_a_notice(tmp_path):
    text = wide(log(range(24), "2024-01-01T01:00Z", 60))
    assert "stamp: end" in notices(read(tmp_path, text, rows="averages"))["stamp"]
    assert "stamp" not in notices(read(tmp_path, text, rows="averages", stamp="start"))


def known_minutes(series):
    return (series.hold_ends() - series.time_ns)[~np.isnan(series.value)].sum() / MINUTE_NS


def test_slow_tag_holds_between_its_readings_but_not_over_a_lost_one(tmp_path):
    text = wide(log([f"1,{'' if row % 10 or row == 50 else 7}" for row in range(200)]), "time,Flow,Power\n")
    result = read(tmp_path, text)
    assert known_minutes(result.readings[POWER]) == 190
    assert "every 600 s" in notices(result)["own_rate"]
    assert known_minutes(read(tmp_path, text, empty_cells="unknown").readings[POWER]) == 19
    assert known_minutes(read(tmp_path, text, empty_cells="not_logged").readings[POWER]) == 200


def test_tags_logged_at_different_moments(tmp_path):
    rows = (f"2024-01-01 00:{minute:02}:00,1,\n2024-01-01 00:{minute:02}:07,,2\n" for minute in range(60))
    result = read(tmp_path, wide(rows, "time,Flow,Power\n"))
    assert known_minutes(result.readings[FLOW]) == known_minutes(result.readings[POWER]) == 60


@pytest.mark.parametrize("seed", range(3))
def test_cells_lost_at_random_stay_unknown(tmp_path, seed):
    lost = np.random.default_rng(seed).random(3000) < 0.3
    result = read(tmp_path, wide(log(["" if gone else 1 for gone in lost])))
    assert known_minutes(result.readings[FLOW]) == (~lost).sum()


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_files_in_any_order(tmp_path, seed):
    random = np.random.default_rng(seed)
    truth = random.uniform(0, 500, 90).round(2).tolist()
    rows = log(truth)
    files = [wide(rows[start : start + 35]) for start in range(0, 90, 20)] * 2
    files.append(wide(log(random.choice(["", "Bad"], 90))))
    seen = []
    result = read(tmp_path, *random.permutation(files).tolist(), progress=lambda *counts: seen.append(counts))
    assert values(result) == truth
    assert seen == sorted(seen)
    assert seen[-1] == (sum(map(len, files)),) * 2


def test_large_series_are_mapped_and_share_their_times(tmp_path, monkeypatch):
    monkeypatch.setattr("pumphouse_connectors.files._scratch.IN_MEMORY_BYTES", 100)
    readings = read(tmp_path, wide(log([f"{row},1" for row in range(100)]), "time,Flow,Power\n")).readings
    flow = readings[FLOW]
    assert np.shares_memory(flow.time_ns, readings[POWER].time_ns)
    assert flow.around(flow.time_ns[10], flow.time_ns[12]).value.tolist() == [9, 10, 11, 12]
    assert flow.value.tolist() == list(range(100))


def test_named_columns_must_all_be_there():
    with pytest.raises(InputError, match=r"epanet\.csv: there is no column or tag 'twn'; the nearest is 'town'"):
        read_columns(EXAMPLES / "epanet.csv", ["flow", "twn"], UTC)


def test_epanet_volume():
    flow = read_history(load_plant(EXAMPLES / "epanet.yaml"), [EXAMPLES / "epanet.csv"]).readings["station/flow"]
    assert flow.value @ flow.step_s / 3600 == pytest.approx(58121.8, abs=0.1)


def test_real_workbook_energy():
    result = read_history(load_plant(outside("blominmaki.yaml")), [outside("blominmaki.xlsx")])
    powers = [series for key, series in result.readings.items() if key.endswith("/power")]
    assert sum(power.value @ power.step_s for power in powers) / 3600 == pytest.approx(170990.2, abs=0.1)
    assert result.notices == []
