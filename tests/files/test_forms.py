"""Each way of saving the same three rows gives the same readings."""

from datetime import date, time

import pytest
from support.historian import FLOW, POWER, SIGNALS, at, notices, read, times, values, workbook

TIMES = ["2024-11-15T00:00", "2024-11-15T00:15", "2024-11-15T13:30"]
CLEAN = "time,Flow,Power\n2024-11-15 00:00,1234.5,10\n2024-11-15 00:15,-0.25,11\n2024-11-15 13:30,987,12\n"
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
COMMAS = CLEAN.replace(",", ";").replace(".", ",")


def each(template, header=""):
    return header + "".join(template.format(*row.strip().split(",")) for row in ROWS)


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": COMMAS,
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("-0.25", '"-0,25"'),
    "spaced thousands": COMMAS.replace("1234,5", "1\u00a0234,5"),
    "dotted thousands": COMMAS.replace("1234,5", "1.234,5"),
    "comma thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "unicode minus": CLEAN.replace("-0.25", "−0.25"),
    "minus as brackets": CLEAN.replace("-0.25", "(0.25)"),
    "trailing minus": CLEAN.replace("-0.25", "0.25-"),
    "units in cells": each("{},{} m³/h,{}kW\n", HEADER),
    "sep line": "sep=;\n" + COMMAS,
    "title": "Flow report\n\n" + CLEAN,
    "details": "Exported,2024-12-01 10:00\nTags,Flow,Power\nBy,admin\n\n" + CLEAN,
    "units row": HEADER + ",м³/ч,[кВт]\n" + BODY,
    "units in header": "Time,Flow (m3/h),Power [kW]\n" + BODY,
    "case and spaces": " TIME , flow ,POWER\n" + BODY.replace(",", ", "),
    "unnamed time": ",Flow,Power\n" + BODY,
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,\n\n",
    "trailing separators in rows": HEADER + BODY.replace("\n", ",\n"),
    "newest first": HEADER + "".join(reversed(ROWS)),
    "joined files": HEADER + ROWS[0] + ROWS[1] + "\ufeff" + CLEAN,
    "time last": each("{2},{1},{0}\n", "Power,Flow,when\n"),
    "date and clock": "Date,Time,Flow,Power\n" + BODY.replace(" ", ","),
    "end before start": each("2030-01-01 00:00,{},{},{}\n", "End time,Start time,Flow,Power\n"),
    "a time for each tag": each("{0},{1},{0},{2}\n", "Flow time,Flow,Power time,Power\n"),
    "remarks": each('{},{},"a, b\nc",{}\n', "time,Flow,Remark,Power\n"),
    "inch marks": each('{},{},12" main,{}\n', "time,Flow,Remark,Power\n"),
    "two inch marks": each('{},4" in,{},{},6" out\n', "time,Inlet,Flow,Power,Outlet\n"),
    "long": each("Flow,{0},192,{1}\nPower,{0},216,{2}\nOther,{0},0,1\n", "TagName,DateTime,Quality,Value\n"),
    "long with other names": each("{0},Flow,{1}\n{0},Power,{2}\n", "Zeit,Messstelle,Messwert\n"),
    "long with no header": each("Flow,{0},192,{1}\nPower,{0},192,{2}\n"),
    "long with units": each("{0},Flow,{1},m3/h\n{0},Power,{2},kW\n", "time,tag,value,unit\n"),
}


def assert_clean(result):
    assert times(result) == times(result, POWER) == TIMES
    assert values(result) == [1234.5, -0.25, 987]
    assert values(result, POWER) == [10, 11, 12]
    assert result.notices == []


@pytest.mark.parametrize("form", FORMS)
def test_form(tmp_path, form):
    assert_clean(read(tmp_path, FORMS[form]))


@pytest.mark.parametrize("form", FORMS)
def test_form_in_tiny_chunks(tmp_path, monkeypatch, form):
    monkeypatch.setattr("pumphouse_connectors.files._text.CHUNK_CHARS", 7)
    monkeypatch.setattr("pumphouse_connectors.files._scratch.IN_MEMORY_BYTES", 16)
    assert_clean(read(tmp_path, FORMS[form]))


@pytest.mark.parametrize(
    "stamps",
    [
        "15.11.2024 0.00.00|15.11.2024 0.15.00|15.11.2024 13.30.00",
        "15.11.24|15.11.24 0:15|15.11.24 13:30",
        "14/11/2024 24:00|15/11/2024 00:15|15/11/2024 13:30",
        "11/15/2024 12:00:00 AM|11/15/2024 12:15:00 AM|11/15/2024 1:30:00 PM",
        "15-Nov-24 00:00:00|15 November 2024 00:15|Nov 15 2024 1:30 pm",
        "2024/11/15 00:00|2024.11.15 00:15:00.000|20241115T133000",
        "2024-11-15T00:00:00Z|2024-11-15T02:15:00+02:00|2024-11-15 08:00 -0530",
        "45611|45611.010417|45611.5625",
        "1731628800|1731629700000|1731677400.0",
        "202411150000|20241115001500|202411151330",
    ],
)
def test_times(tmp_path, stamps):
    rows = [stamp + row[16:] for stamp, row in zip(stamps.split("|"), ROWS, strict=True)]
    assert_clean(read(tmp_path, HEADER + "".join(rows)))


@pytest.mark.parametrize("encoding", ["windows-1251", "cp866", "koi8-u", "utf-8"])
def test_code_page_is_known_by_the_names(tmp_path, encoding):
    signals = {"flow": {"column": "Расход", "unit": "m3/h"}, "power": {"column": "Мощность", "unit": "kW"}}
    text = COMMAS.replace("time;Flow;Power", "Время;Расход, м3/ч;Мощность\n;;кВт")
    assert_clean(read(tmp_path, text.encode(encoding), signals=signals))


def test_group_row_tells_like_columns_apart(tmp_path):
    signals = {"flow": {"column": "A mean", "unit": "m3/h"}, "power": {"column": "B mean", "unit": "kW"}}
    text = each("{},0,{},0,{}\n", ",A,,B,\ntime,min,mean,min,mean\n")
    assert_clean(read(tmp_path, text, signals=signals))


def test_folder_with_a_file_for_each_tag(tmp_path):
    (folder := tmp_path / "export").mkdir()
    (folder / "Flow.csv").write_text(each("{0},{1}\n", "Timestamp,Value\n"))
    (folder / "b.csv").write_text(each("{0},{2},Good\n", "Tag: Power\nTimestamp,Value,Status\n"))
    assert_clean(read(tmp_path, folder))


def test_workbook_with_its_table_anywhere_on_several_sheets(tmp_path):
    first = [["Report"], ["time", "Flow", "Power"], ["", "m3/h", "kW"], [date(2024, 11, 15), 1234.5, 10]]
    first.append([at("2024-11-15 00:14:59.997"), "−0,25", 11])
    second = [["Date", "Time", "Power", "Flow"], [date(2024, 11, 15), time(13, 30), 12, 987]]
    sheets = {"About": [["Made by", "a historian"]], "Empty": [], "Night": first, "Day": second}
    assert_clean(read(tmp_path, workbook(tmp_path / "book.XLSX", sheets, top=3, left=2)))
    assert values(read(tmp_path, tmp_path / "book.XLSX", sheet="Day")) == [987]


def test_workbook_notice_gives_the_sheets_own_row(tmp_path):
    rows = [["time", "Flow", "Power"], [at(TIMES[0]), 1, 1], [at(TIMES[1]), "Comm fail", True]]
    result = read(tmp_path, workbook(tmp_path / "book.xlsx", {"Data": rows}, top=4, left=1))
    assert values(result) == values(result, POWER) == [1, None]
    assert "sheet 'Data', row 7" in notices(result)["not_numbers"]


@pytest.mark.parametrize(
    "cell", ["", " ", "n/a", "#DIV/0!", "NaN", "inf", "about 5", "5 bar", "FALSE", "3.4028235E+38"]
)
def test_what_is_no_number_is_unknown(tmp_path, cell):
    assert values(read(tmp_path, CLEAN.replace("-0.25", cell))) == [1234.5, None, 987]


def test_codes_for_no_value(tmp_path):
    signals = {**SIGNALS, "power": {"column": "Power", "unit": "kW", "invalid": [11]}}
    result = read(tmp_path, CLEAN, signals=signals, no_value=[987])
    assert (values(result), values(result, POWER)) == ([1234.5, -0.25, None], [10, None, 12])


def test_states_may_be_words(tmp_path):
    text = "time,Run\n2024-01-01 00:00,ON\n2024-01-01 00:01,Stopped\n2024-01-01 00:02,Bad\n"
    assert values(read(tmp_path, text, signals={"running": {"column": "Run"}}), "s/running") == [1, 0, None]


@pytest.mark.parametrize("header", ["time,Flow,Quality,Power,Quality", "time,Flow,Flow.Quality,Power,Power_Q"])
def test_quality_beside_each_column(tmp_path, header):
    result = read(tmp_path, f"{header}\n2024-01-01 00:00,1,192,2,24\n2024-01-01 00:01,0,Bad,4,Good\n")
    assert (values(result), values(result, POWER)) == ([1, None], [None, 4])


def test_total_row_and_cut_line_are_left_out_with_a_notice(tmp_path):
    result = read(tmp_path, CLEAN + "Total,2221.25,33\n2024-11-15 13:45,98")
    assert values(result) == [1234.5, -0.25, 987]
    assert "line 5" in notices(result)["rows_without_time"]
    assert "line 6" in notices(result)["cut_line"]


def test_own_export_is_not_converted_or_shifted(tmp_path):
    signals = {"flow": {"column": "Flow", "unit": "L/s"}, "power": {"device": "plc", "register": 1, "unit": "W"}}
    export = (
        "time,signal,value,quality\n2024-01-01T00:00:00Z,s/flow,36.0,good\n2024-01-01T00:01:00Z,s/flow,,timeout\n"
        "2024-01-01T00:00:00Z,'s/power,0.1,good\n2024-01-01T00:01:00Z,s/power,7,out_of_range\n"
    )
    log = "time,Flow\n2024-01-01 02:01,10\n2024-01-01 02:02,20\n"
    settings = {"zone": "Europe/Kyiv", "signals": signals, "rows": "averages", "stamp": "end"}
    settings["devices"] = {"plc": {"modbus": "tcp://127.0.0.1:5021"}}
    result = read(tmp_path, export, **settings)
    assert times(result) == ["2024-01-01T00:00", "2024-01-01T00:01"]
    assert (values(result), values(result, POWER)) == ([36, None], [0.1, None])
    both = read(tmp_path, log, export, **settings)
    assert (times(both), values(both)) == (times(result), [36, 72])
    assert both.readings[FLOW].averaged.all()
