"""A server's variables as lines for a `signals:` section."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from pumphouse_connectors.opcua._browse import Variable


def signal_lines(variables: Sequence[Variable], device: str) -> Iterator[str]:
    """One that is not a number is listed as a comment."""
    uses: Counter[str] = Counter()
    namesakes = Counter(_name(variable.path[-1:]) for variable in variables)
    for variable in sorted(variables, key=lambda variable: variable.path):
        name = _name(variable.path[-1:])
        name = name if namesakes[name] == 1 else _name(variable.path[-2:])
        uses[name] += 1
        name += f"_{uses[name]}" if uses[name] > 1 else ""
        keys = {"device": device, "node": variable.node, "unit": variable.unit}
        line = f"{_scalar(name)}: {{{', '.join(f'{key}: {_scalar(text)}' for key, text in keys.items() if text)}}}"
        numeric = isinstance(variable.value, int | float)
        now = variable.quality.label if variable.quality else f"{variable.value:g}" if numeric else "not a number"
        path = "".join(letter if letter.isprintable() else " " for letter in "/".join(variable.path))
        yield f"{'' if numeric or variable.quality else '# '}{line}  # {path}: {now}"


def _name(path: Sequence[str]) -> str:
    return re.sub(r"[\W_]+", "_", " ".join(path)).strip("_").lower() or "variable"


def _scalar(text: str) -> str:
    if re.fullmatch(r"[^\W\d][\w-]*", text) and text.lower() not in ("null", "true", "false"):
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable()).replace("${", "$${")
