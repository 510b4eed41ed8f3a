"""How one process of the service is to run."""

import time
from dataclasses import dataclass, field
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
    port: int | None  # None opens none
    roles: frozenset[Role] = frozenset(Role)
    demo: bool = False  # the readings are simulated
    login: bool = True  # only a demo's console can go without
    stations: frozenset[str] = frozenset()  # those that a lone collector polls, unless all
    allowed_hosts: tuple[str, ...] = ()  # further names by which its port may be reached
    began_ns: int = field(default_factory=time.time_ns)  # a plant file changed since then is read again

    @property
    def host_names(self) -> tuple[str, ...]:
        return *self.allowed_hosts, *filter(None, [self.host])
