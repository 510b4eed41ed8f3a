"""What is ambiguous or broken gets its file, line and cure, and the cure works."""

import zipfile

import pytest
import xlsxwriter
from support.historian import FLOW, POWER, at, notices, read, times, values, workbook

from pumphouse._errors import InputError

ROW = "time,Flow\n2024-01-01 00:00,1\n"


def refusal(folder, *files, **settings):
    with pytest.raises(InputError) as caught:
        read(folder, *files, **settings)
    return str(caught.value)


def test_date_order(tmp_path):
    text = "time,Flow\n01/02/2024 00:00,1\n"
    assert all(part in refusal(tmp_path, text) for part in ("1.csv, line 2", "01/02/2024", "date_order: mdy"))
    assert times(read(tmp_path, text, date_order="dmy")) == ["2024-02-01T00:00"]
    assert times(read(tmp_path, text, date_order="mdy")) == ["2024-01-02T00:00"]
    assert times(read(tmp_path, text.replace("time", "time (MM/DD/YYYY)"))) == ["2024-01-02T00:00"]


def test_a_later_row_or_file_settles_the_date_order(tmp_path, monkeypatch):
    monkeypatch.setattr("pumphouse_connectors.files._text.CHUNK_CHARS", 7)
    early, late = "01/02/2024 00:00,1\n", "01/13/2024 00:00,2\n"
    expected = ["2024-01-02T00:00", "2024-01-13T00:00"]
    assert times(read(tmp_path, "time,Flow\n" + early + late)) == expected
    assert times(read(tmp_path, "time,Flow\n" + early, "time,Flow\n" + late)) == expected
    assert "date_order" in refusal(tmp_path, "when,Flow\n" + early, "time,Flow\n" + late)


def test_two_digit_years(tmp_path):
    assert "date_order: ymd" in refusal(tmp_path, "time,Flow\n24/11/15 00:00,1\n")
    assert times(read(tmp_path, "time,Flow\n24/11/15 00:00,1\n24/11/16 00:00,1\n"))[0] == "2024-11-15T00:00"
    assert times(read(tmp_path, "time,Flow\n15/11/24 00:00,1\n16/11/24 00:00,1\n"))[0] == "2024-11-15T00:00"


def test_dates_that_a_spreadsheet_half_converted(tmp_path):
    rows = [["time", "Flow"], [at("2024-12-03 00:00"), 1], ["13/03/2024 00:00", 2]]
    assert "swapped days and months" in refusal(tmp_path, workbook(tmp_path / "a.xlsx", {"a": rows}))


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ('time,Flow\n2024-01-01,"1,234"\n', 1234, 1.234),
        ("time;Flow\n2024-01-01;1.234\n", 1.234, 1234),
        ('time,Flow,Power\n2024-01-01,"1,234",0.5\n', 1234, 1.234),
    ],
)
def test_decimal_mark(tmp_path, text, point, comma):
    assert all(part in refusal(tmp_path, text) for part in ("1.csv, line 2", "decimal: comma"))
    assert values(read(tmp_path, text, decimal="point")) == [point]
    assert values(read(tmp_path, text, decimal="comma")) == [comma]


def test_a_later_cell_settles_the_decimal_mark(tmp_path):
    text = "time;Flow\n" + "".join(f"{1700000000 + second};1.234\n" for second in range(400))
    assert values(read(tmp_path, text + "1700000400;999,5\n"))[0] == 1234
    assert values(read(tmp_path, text + "1700000400;999.5\n"))[0] == 1.234


def test_files_that_disagree(tmp_path):
    other = "time,Flow\n2023-12-31 23:59,0\n2024-01-01 00:00,2\n"
    assert all(part in refusal(tmp_path, ROW, other) for part in ("1.csv, line 2", "2.csv, line 3", "conflicts"))
    for rule, expected in (("first", 1), ("last", 2), ("unknown", None)):
        assert values(read(tmp_path, ROW, other, conflicts=rule)) == [0, expected]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("time,Flow\n,L/s\n2024-01-01,1\n", 2),
        ("time,Flow (L/s)\n2024-01-01,1\n", 1),
        ("time,tag,value,unit\n2024-01-01,Flow,1,L/s\n", 2),
    ],
)
def test_unit_that_contradicts_the_plant(tmp_path, text, line):
    assert all(part in refusal(tmp_path, text) for part in (f"line {line}", "column_unit: L/s", "units: ignore"))
    assert values(read(tmp_path, text, units="ignore")) == [1]
    assert values(read(tmp_path, text, signals={"flow": {"column": "Flow", "unit": "m3/h", "column_unit": "L/s"}})) == [
        3.6
    ]


def test_quality_zero_is_not_guessed(tmp_path):
    text = "tag,time,quality,value\nFlow,2024-01-01,0,5\n"
    assert "good_quality: ['0']" in refusal(tmp_path, text)
    assert values(read(tmp_path, text, good_quality=[0])) == [5]
    assert values(read(tmp_path, text + "Flow,2024-01-02,192,6\n")) == [None, 6]


def test_two_time_columns(tmp_path):
    text = "logged,Flow,edited,Power\n2024-01-01 00:00,1,2024-05-05 00:00,2\n"
    assert "time_column: 'logged'" in refusal(tmp_path, text)
    assert times(read(tmp_path, text, time_column="logged"), POWER) == ["2024-01-01T00:00"]


def test_long_form_with_unknown_names(tmp_path):
    text = "time,id,x,y\n2024-01-01,Flow,1,5\n2024-01-02,Flow,2,6\n"
    assert "value_column" in refusal(tmp_path, text)
    assert values(read(tmp_path, text, value_column="y", quality_column="x", good_quality=[1])) == [5, None]
    assert "quality_column" in refusal(tmp_path, text, value_column="y", quality_column="z")


def test_missing_column_names_the_nearest(tmp_path):
    result = read(tmp_path, "time,Flow,Level,Powr\n2024-01-01,1,2,3\n", "")
    assert list(result.readings) == [FLOW]
    assert "the nearest is 'Powr'" in notices(result)["missing_column"]
    assert "2.csv is empty" in notices(result)["file_unused"]


def test_code_page_that_loses_a_name(tmp_path):
    signals = {"flow": {"column": "อัตรา", "unit": "m3/h"}}
    data = ROW.replace("Flow", "อัตรา").encode("cp874")
    assert "encoding: NAME" in refusal(tmp_path, data, signals=signals)
    assert values(read(tmp_path, data, signals=signals, encoding="cp874")) == [1]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "is empty"),
        ("time,Flow\n", "no rows"),
        ("time,tag,value\n", "no rows"),
        ("2024-01-01,1,2\n", "no header"),
        ("time,Flw\n2024-01-01,1\n", "the nearest is 'Flw'"),
        ("time,tag,value\n2024-01-01,Flw,1\n", "the nearest is 'Flw'"),
        ("time,Flow,Flow\n2024-01-01,1,2\n", "columns 2 and 3"),
        ("time,Flow\n00:15,1\n", "'00:15' under 'time' is no date"),
        (ROW + "2024-01-01 00:01,1,5\n", "line 3: '5' lies beyond"),
        (ROW + '2024-01-01 00:01,"1\n2024-01-01 00:02,1\n', "line 3: a quotation mark"),
        ("time,Flow,Power\n2024-01-01,1,2\ntime,Power,Flow\n2024-01-02,2,1\n", "line 3: a second header"),
        ("time,Flow\n13/01/2024,1\n01/14/2024,2\n", "line 3: '01/14/2024' has its day and month in another order"),
        ("<html><table>", "HTML"),
        (b"\x1f\x8b\x08\x00\x01\x02\x03", "neither text nor a workbook"),
        (b"PK\x03\x04 broken", "cannot be read as a workbook"),
    ],
)
def test_broken_file(tmp_path, content, expected):
    message = refusal(tmp_path, content)
    assert "1.csv" in message
    assert expected in message


def test_absent_file(tmp_path):
    assert "does not exist" in refusal(tmp_path, tmp_path / "absent.csv")


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr("pumphouse_connectors.files._table.MOST_TEXT_BYTES", 100)
    assert "2.csv is 0 MB, over the limit" in refusal(tmp_path, "<html>", ROW * 10)
    monkeypatch.setattr("pumphouse_connectors.files._table.MOST_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 3_000_000)
    assert "unpacks to 3 MB" in refusal(tmp_path, tmp_path / "a.xlsx")


@pytest.mark.parametrize("stray", ["x", None])
def test_far_cell_counts_only_if_filled(tmp_path, stray):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "Flow"])
        sheet.write_row(1, 0, ["2024-01-01", 1])
        sheet.write("Z1000000", stray, book.add_format({"bold": True}))
    if stray:
        assert "reaches cell Z1000000" in refusal(tmp_path, path)
    else:
        assert values(read(tmp_path, path)) == [1]


@pytest.mark.parametrize("settings", [{"timezone": "Mars"}, {"encoding": "none"}, {"stamp": "end"}])
def test_wrong_setting(tmp_path, settings):
    assert "plant.yaml" in refusal(tmp_path, ROW, **settings)
