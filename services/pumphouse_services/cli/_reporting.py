"""What `audit` and `report` share: writing a report to the files that --out names."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse_services.cli._output import replacing
from pumphouse_services.reports._forms import as_bytes, form_of
from pumphouse_services.reports._report import Report


@contextmanager
def report_files(paths: Sequence[Path], inputs: Sequence[Path] = ()) -> Iterator[Callable[[Report], None]]:
    """Checks the paths before any long work, and gives the function that writes them. None is left half written."""
    for path in paths:
        form_of(path)
        if path.exists() and any(path.samefile(read) for read in inputs):
            raise InputError(f"--out {path} is one of the files to read; give the report another name")
    with ExitStack() as stack:
        drafts = {path: stack.enter_context(replacing(path)) for path in {p.resolve(): p for p in paths}.values()}

        def write(report: Report) -> None:
            for path, draft in drafts.items():
                draft.write_bytes(as_bytes(report, form_of(path)))

        yield write
