"""Arguments and options of the commands that work on history."""

from pathlib import Path
from typing import Annotated

import typer

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Historian files, CSV or XLSX, or their folder.")]
Calibration = Annotated[
    Path | None,
    typer.Option("--calibration", metavar="F", help="A file from `calibrate`, in place of the plant file's."),
]
Stations = Annotated[
    list[str] | None, typer.Option("--station", metavar="S", help="Only this station; may be repeated.")
]
Out = Annotated[
    list[Path] | None, typer.Option("--out", metavar="F", help="Write a report, .html or .xlsx; may be repeated.")
]
