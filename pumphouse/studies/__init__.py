"""Engineering studies, for answers before any sensor exists.

Each function takes the path of a study file, or a mapping with the same keys, and returns what
`pumphouse study KIND FILE --json` prints. Bad input raises `pumphouse.InputError`.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from pumphouse.studies._booster import booster
    from pumphouse.studies._fans import fans
    from pumphouse.studies._heating import heating
    from pumphouse.studies._level_loop import level_loop
    from pumphouse.studies._pipe import pipe
    from pumphouse.studies._pressure_loop import pressure_loop
    from pumphouse.studies._retrofit import retrofit
    from pumphouse.studies._soft_start import soft_start

__all__ = ["booster", "fans", "heating", "level_loop", "pipe", "pressure_loop", "retrofit", "soft_start"]


def __getattr__(name: str) -> object:
    # Imported on first use: python-control alone takes longer than the service's whole start.
    if name not in __all__:
        raise AttributeError(f"module 'pumphouse.studies' has no attribute '{name}'")
    return getattr(_import_module(f"pumphouse.studies._{name}"), name)
