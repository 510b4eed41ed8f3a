"""A small plant, and historian files written for it."""

from datetime import datetime

import numpy as np
import xlsxwriter

from pumphouse_connectors.files._history import read_history
from support.files import make_plant

FLOW, POWER = "s/flow", "s/power"
SIGNALS = {"flow": {"column": "Flow", "unit": "m3/h"}, "power": {"column": "Power", "unit": "kW"}}


def read(folder, *files, zone="UTC", signals=SIGNALS, devices=None, progress=None, **history):
    """Reads files, each given as text, bytes or a path, with these `history` settings."""
    sections = {"site": {"timezone": zone}, "history": history, "devices": devices}
    plant = make_plant(folder, {**sections, "stations": {"s": {"signals": signals}}})
    paths = []
    for number, content in enumerate(files, 1):
        if isinstance(content, str | bytes):
            paths.append(folder / f"{number}.csv")
            paths[-1].write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            paths.append(content)
    return read_history(plant, paths, progress)


def workbook(path, sheets, top=0, left=0):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(top + number, left, row)
    return path


def at(text):
    return datetime.fromisoformat(text)


def times(result, key=FLOW):
    """In UTC, to the minute."""
    return np.datetime_as_string(result.readings[key].time_ns.astype("datetime64[ns]"), "m").tolist()


def values(result, key=FLOW):
    return [None if np.isnan(value) else round(value, 9) for value in result.readings[key].value.tolist()]


def notices(result):
    return {notice.code: notice.message for notice in result.notices}
