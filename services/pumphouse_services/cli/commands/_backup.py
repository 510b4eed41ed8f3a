"""`pumphouse backup` and `pumphouse restore`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import DEFAULT_DATA, AllowRoot, Data, DatabaseUrl

if TYPE_CHECKING:
    from pumphouse_services.store._archive import Manifest


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)


def backup(
    out: Annotated[Path, typer.Option("--out", metavar="F.zip", help="The file to write, or an earlier backup.")],
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Copy the whole store to one file. The service may keep running."""
    from pumphouse_services.cli._output import replacing
    from pumphouse_services.cli._progress import progress
    from pumphouse_services.store._archive import is_backup
    from pumphouse_services.store._backup import back_up
    from pumphouse_services.store._database import open_database

    if out.exists() and not out.is_dir() and not is_backup(out):
        raise InputError(f"{out} exists and is not a backup; give --out another name")
    with (
        replacing(out) as draft,
        open_database(data, url, allow_root=allow_root, create=False) as database,
        progress("Copying") as tell,
    ):
        try:
            manifest = back_up(database, draft, tell)
        except OSError as error:
            raise InputError(f"{out}: cannot write it ({error.strerror}); make room, or give another --out") from None
    print(f"Wrote {_contents(manifest)} to {out} ({out.stat().st_size / 1e6:,.1f} MB).")


def restore(
    file: Annotated[Path, typer.Argument(metavar="F.zip", help="A file from `backup`.", show_default=False)],
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    check: Annotated[bool, typer.Option("--check", help="Only check the file, and touch no store.")] = False,
    allow_root: AllowRoot = False,
) -> None:
    """Load a backup into an empty store of either kind."""
    from pumphouse_services.cli._progress import progress
    from pumphouse_services.store import _restore
    from pumphouse_services.store._archive import reading
    from pumphouse_services.store._database import open_database

    with reading(file) as found:
        _restore.check_backup(found)
        if check:
            print(f"{file} is sound, and holds {_contents(found.manifest)}.")
            return
        with open_database(data, url, allow_root=allow_root) as database, progress("Restoring") as tell:
            left_out = _restore.restore(database, found, tell)
    for table in left_out:
        print(f"Warning: the table {table!r} is not Pumphouse's, and was left out", file=sys.stderr)
    print(f"Restored {_contents(found.manifest)} to {'the database' if url else f'the store in {data.resolve()}'}.")


def _contents(manifest: "Manifest") -> str:
    others = manifest.rows - manifest.samples
    return f"{manifest.samples:,} samples and {others:,} other rows as of {manifest.taken:%Y-%m-%d %H:%M:%S} UTC"
