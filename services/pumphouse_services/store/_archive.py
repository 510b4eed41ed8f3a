"""The backup file: a ZIP of tables in PostgreSQL's binary COPY form, and a manifest with their checksums."""

import hashlib
import json
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from pydantic import AwareDatetime, BaseModel

from pumphouse._errors import InputError

FORMAT = 1
BLOCK_BYTES = 1 << 18
_MANIFEST = "pumphouse-backup.json"
# zipfile answers a flipped bit with any of these, according to the field that it fell in.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class Part(BaseModel):
    """A table, or a week of a time-series table."""

    member: str
    table: str
    days: list[date]  # the UTC days that hold its rows, if it is a week
    rows: int
    sha256: str


class Manifest(BaseModel):
    format: int = FORMAT
    program: str
    taken: AwareDatetime
    schema_version: int
    columns: dict[str, dict[str, str]]  # by table, the type of each
    sequences: dict[str, int | None]
    parts: list[Part]

    @property
    def rows(self) -> int:
        return sum(part.rows for part in self.parts)

    @property
    def samples(self) -> int:
        return sum(part.rows for part in self.parts if part.table == "sample")


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def add(self, member: str, blocks: Iterable[bytes]) -> str:
        """Returns the checksum."""
        checksum = hashlib.sha256()
        with self._archive.open(member, "w", force_zip64=True) as file:
            for block in blocks:
                checksum.update(block)
                file.write(block)
        return checksum.hexdigest()

    def finish(self, manifest: Manifest) -> None:
        self._archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """Makes `path` anew for its owner alone, since it will hold password hashes, and sees it onto the disk."""
    path.unlink(missing_ok=True)
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            yield Writer(archive)
        file.flush()
        os.fsync(file.fileno())
        if not (path.exists() and os.path.samestat(path.stat(), os.fstat(file.fileno()))):
            raise InputError("another backup is writing to the same file; take one at a time")


class Reader:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self.path, self._archive = path, archive
        with _refusing_damage(path):
            content = json.loads(archive.read(_MANIFEST))
            found = content.get("format") if isinstance(content, dict) else None
            newer = isinstance(found, int) and found > FORMAT
            if not newer:
                self.manifest = Manifest.model_validate(content)
        if newer:
            raise InputError(
                f"{path} has backup format {found}, and this Pumphouse reads only up to {FORMAT}; upgrade Pumphouse"
            )

    def blocks(self, part: Part) -> Iterator[bytes]:
        """Raises after the last one if they are not what was written."""
        checksum = hashlib.sha256()
        with _refusing_damage(self.path, f" in {part.member}"), self._archive.open(part.member) as file:
            while block := file.read(BLOCK_BYTES):
                checksum.update(block)
                yield block
            if checksum.hexdigest() != part.sha256:
                raise zipfile.BadZipFile

    def verify(self) -> None:
        for part in self.manifest.parts:
            for _ in self.blocks(part):
                pass


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check its name and its owner") from None
    with file:
        with _refusing_damage(path):
            archive = zipfile.ZipFile(file)
        yield Reader(path, archive)


def is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return _MANIFEST in archive.namelist()
    except _DAMAGE:
        return False


@contextmanager
def _refusing_damage(path: Path, place: str = "") -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        what = f"is damaged{place}" if place else "is damaged, cut short or not a file from `pumphouse backup`"
        raise InputError(f"{path} {what}; copy it again, or use another backup") from None
