"""From paths to tables."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse.plant._history import History
from pumphouse_connectors.files import _table as limits
from pumphouse_connectors.files._table import MB, Table
from pumphouse_connectors.files._text import TextTable
from pumphouse_connectors.files._workbook import sheets

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


def sized_files(paths: Sequence[Path]) -> dict[Path, int]:
    """Each file once, a folder standing for its files. All sizes are checked before any file is read."""
    if not paths:
        raise InputError("no historian file was given; name at least one CSV or XLSX file")
    sizes = {}
    for given in map(Path, paths):
        try:
            for path in _files_in(given) if given.is_dir() else [given]:
                sizes[path] = _checked_size(path)
        except OSError as error:
            raise unreadable(given, error) from None
    return sizes


def tables(path: Path, names: Collection[str], settings: History) -> Iterator[Table]:
    if _is_workbook(path):
        yield from sheets(path, settings.sheet)
    else:
        yield TextTable(path, names, settings.encoding)


def unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path} does not exist; check its name and folder")
    cure = "check its permissions, and close any program that has it open"
    return InputError(f"{error.filename or path} cannot be read: {error.strerror or error}; {cure}")


def _files_in(folder: Path) -> list[Path]:
    files = [path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~"]
    if not files:
        raise InputError(f"{folder} is a folder with no CSV or XLSX file in it; name the files")
    return sorted(files)


def _checked_size(path: Path) -> int:
    size = path.stat().st_size
    if not path.is_file():
        raise InputError(f"{path} is not a regular file; save the data to a file, and name that")
    most = limits.MOST_WORKBOOK_BYTES if _is_workbook(path) else limits.MOST_TEXT_BYTES
    if size > most:
        cure = "split it into several CSV files, and name them all"
        raise InputError(f"{path} is {size / MB:,.0f} MB, over the limit of {most / MB:,.0f} MB; {cure}")
    return size


def _is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
