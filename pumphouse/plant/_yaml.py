"""Reading a YAML file into a model, with a line number and a cure for each thing that is wrong."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.scalarbool import ScalarBoolean

from pumphouse._errors import InputError
from pumphouse._secrets import redact
from pumphouse.plant._fields import FaultError, Place

Model = TypeVar("Model", bound=BaseModel)

_MOST_BYTES = 20_000_000
_MOST_VALUES = 2_000_000  # aliases can make a small file expand without end
_MOST_FAULTS = 12
_VARIABLE = re.compile("\\$(\\$?)\ue000(\\w+)\ue001")  # ${NAME}, with the braces that `read_document` swaps in
_SECRET_KEYS = frozenset({"username", "password", "url", "urls", "token"})
_EXPECTED = {
    "model_type": "write keys and values here, such as {key: value}",
    "dict_type": "write keys and values here, such as {key: value}",
    "list_type": "write a list here, such as [a, b]",
    "tuple_type": "write a list here, such as [a, b]",
    "string_type": "write text here, in quotes if it holds a colon or a brace",
    "float_parsing": "write a plain number here, with a decimal point and no unit",
    "int_parsing": "write a whole number here",
    "bool_parsing": "write true or false here",
}


@dataclass
class Document:
    """A YAML file as plain data, with each ${VARIABLE} filled in from the environment."""

    path: Path
    data: dict[str, Any] = field(default_factory=dict)
    secrets: set[str] = field(default_factory=set)  # what the environment gave under keys that hold secrets
    _lines: dict[Place, int] = field(default_factory=dict)

    def validate(self, model: type[Model], *place: str, context: Mapping[str, Any] | None = None) -> Model:
        """The document, or its top-level section at `place`, as a model."""
        try:
            data = self.data.get(place[0]) or {} if place else self.data
            return model.model_validate(data, context={"folder": self.path.parent, **(context or {})})
        except ValidationError as error:
            raise self.refusal(_explain(details, place) for details in error.errors()) from None

    def refusal(self, faults: Iterable[FaultError]) -> InputError:
        """One error that lists the faults in the order of their lines."""
        ordered = sorted(faults, key=lambda fault: self._line(fault.place))
        lines = [f"{self.where(fault.place)}: {fault}" for fault in ordered[:_MOST_FAULTS]]
        if len(ordered) > _MOST_FAULTS:
            lines.append(f"... and {len(ordered) - _MOST_FAULTS} more")
        return InputError(redact("\n".join(lines), self.secrets))

    def where(self, place: Place) -> str:
        """The file, the line and the keys that lead to a place."""
        keys = ".".join(str(key) for key in place)
        return f"{self.path}, line {self._line(place)}" + (f" ({keys})" if keys else "")

    def _line(self, place: Place) -> int:
        while place and place not in self._lines:
            place = place[:-1]
        return self._lines.get(place, 1)

    def _plain(self, node: Any, place: Place, need_secrets: bool) -> Any:
        if len(self._lines) > _MOST_VALUES or len(place) > 50:
            raise InputError(f"{self.path}: its aliases repeat without end; write the values out")
        if isinstance(node, dict | list):
            items = {}
            for key in node if isinstance(node, dict) else range(len(node)):
                name = str(key) if isinstance(node, dict) else key
                position = (getattr(getattr(node, "lc", None), "data", None) or {}).get(key)
                self._lines[(*place, name)] = position[0] + 1 if position else self._line(place)
                items[name] = self._plain(node[key], (*place, name), need_secrets)
            return items if isinstance(node, dict) else list(items.values())
        if isinstance(node, str):
            return _VARIABLE.sub(lambda match: self._variable(match, place, need_secrets), str(node))
        if isinstance(node, bool | ScalarBoolean):
            return bool(node)
        return next((kind(node) for kind in (int, float) if isinstance(node, kind)), node)

    def _variable(self, match: re.Match[str], place: Place, need_secrets: bool) -> str:
        if match[1]:
            return f"${{{match[2]}}}"
        secret = not _SECRET_KEYS.isdisjoint(place[-2:])
        value = os.environ.get(match[2])
        if value is None:
            if secret and not need_secrets:
                return f"${{{match[2]}}}"
            message = f"the environment variable {match[2]} is not set; set it, or write the value here"
            raise self.refusal([FaultError(message, *place)])
        if secret and value:
            self.secrets.add(value)
        return value


def read_document(path: str | os.PathLike[str], *, need_secrets: bool = True) -> Document:
    """Reads a YAML file. Work that contacts nothing passes `need_secrets=False`, and runs without passwords."""
    document = Document(Path(path))
    text = _read_text(document.path)
    # Inside {...}, YAML would take the braces of an unquoted ${NAME} for a mapping.
    guarded = re.sub(r"\$\{(\w+)\}", "$\ue000\\1\ue001", text)
    try:
        tree = YAML().load(guarded)
    except (YAMLError, ValueError, RecursionError) as error:
        raise InputError(_explain_syntax(document.path, text, error)) from None
    if not isinstance(tree, dict):
        raise InputError(f"{path}, line 1: this is not a YAML file of keys and values; check that it is the right file")
    document.data = document._plain(tree, (), need_secrets)
    return document


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path and its permissions") from None
    if len(raw) > _MOST_BYTES:
        raise InputError(f"{path}: it is over {_MOST_BYTES // 10**6} MB; check that it is the right file")
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text; save the file as UTF-8") from None
    return re.sub(r"\r\n?", "\n", text).replace("\xa0", " ").rstrip("\x1a")


def _explain_syntax(path: Path, text: str, error: Exception) -> str:
    """Quotes no line of the file, since it may hold a password."""
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    problem = str(getattr(error, "problem", None) or getattr(error, "reason", None) or error)
    if duplicate := re.match(r'found duplicate key "(.*?)" with', problem):
        return f"{path}, line {line}: the key '{duplicate[1]}' is given twice; remove or rename one"
    if "\\t" in problem:
        return f"{path}, line {line}: YAML does not allow a tab here; indent with spaces"
    if any(key in "".join(text.split("\n")[line - 1 : line]) for key in _SECRET_KEYS):
        problem = "a password or a URL needs quotes if it holds any of *&!{}[],:#"  # YAML's own words may quote it
    opened = getattr(error, "context_mark", None)
    since = f" since line {opened.line + 1}" if opened and opened.line + 1 != line else ""
    return f"{path}, line {line}: not valid YAML ({problem}); check the indentation, brackets and quotes{since}"


def _explain(details: ErrorDetails, above: Place) -> FaultError:
    place = (*above, *(key for key in details["loc"] if key != "[key]"))
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, ValueError):
        return FaultError(str(cause), *place, *getattr(cause, "place", ()))
    if details["type"] == "missing":
        what = f"'{place[-1]}'" if isinstance(place[-1], str) else "a value"
        return FaultError(f"{what} is missing; add it", *place[:-1])
    cure = _EXPECTED.get(details["type"]) or re.sub(r"^\w+ should", "it must", details["msg"])
    given = details["input"]
    quotable = isinstance(given, str | int | float) and _SECRET_KEYS.isdisjoint(place[-2:])
    return FaultError(f"'{given}' will not do; {cure}" if quotable else cure, *place)
