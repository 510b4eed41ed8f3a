"""A report as a page or as a workbook."""

from pathlib import Path
from typing import Literal

from pumphouse._errors import InputError
from pumphouse_services.reports._report import Report

Form = Literal["html", "xlsx"]

_FORMS: dict[str, Form] = {".html": "html", ".htm": "html", ".xlsx": "xlsx"}


def form_of(path: Path) -> Form:
    if path.suffix.lower() not in _FORMS:
        raise InputError(f"--out {path}: end the name in .html for a page, or in .xlsx for a workbook")
    return _FORMS[path.suffix.lower()]


def as_bytes(report: Report, form: Form) -> bytes:
    if form == "xlsx":
        from pumphouse_services.reports._workbook import workbook

        return workbook(report)
    from pumphouse_services.reports._energy_page import energy_page

    return energy_page(report).encode(errors="replace")
