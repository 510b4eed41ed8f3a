"""How one process of the service is to run."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path


class Role(StrEnum):
    COLLECTOR = "collector"
    SCHEDULER = "scheduler"
    CONSOLE = "console"


@dataclass(frozen=True)
class Settings:
    data: Path
    host: str
    port: int
    roles: frozenset[Role] = frozenset(Role)
    demo: bool = False  # the readings are simulated, and the console has no login
