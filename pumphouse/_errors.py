"""How Pumphouse tells a user that something is wrong."""

from dataclasses import dataclass


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure, and is fit to show as it is."""


@dataclass(frozen=True)
class Notice:
    """A warning that goes with a result: a stable code for programs and a sentence for people."""

    code: str
    message: str
