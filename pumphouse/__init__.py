"""Energy savings, pressure compliance and working zones for water pumping stations.

The names in `__all__` are the public interface. Every module whose name starts with an underscore is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from pumphouse._errors import InputError, Notice

if _TYPE_CHECKING:
    from pumphouse.analysis._api import Results, evaluate
    from pumphouse.plant._load import load_plant

__all__ = ["InputError", "Notice", "Results", "evaluate", "load_plant"]

# Imported on first use, so that the command line starts quickly.
_HOMES = {"Results": "analysis._api", "evaluate": "analysis._api", "load_plant": "plant._load"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pumphouse' has no attribute '{name}'")
    return getattr(_import_module(f"pumphouse.{_HOMES[name]}"), name)
