"""Roles, each of which may do all that the one before it may."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    VIEWER = "viewer"
    OPERATOR = "operator"
    ENGINEER = "engineer"


@dataclass(frozen=True)
class User:
    name: str  # as the journal records it
    role: Role

    def may(self, role: str) -> bool:
        return list(Role).index(self.role) >= list(Role).index(Role(role))
