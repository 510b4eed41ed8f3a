"""Readings from historian files: a plant's signals, or named columns."""

from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse.plant._history import History
from pumphouse.plant._plant import Plant
from pumphouse.plant._signals import KNOWN_SIGNALS, Signal
from pumphouse_connectors.files._reader import FileReadings, Progress, read_targets
from pumphouse_connectors.files._targets import Target, Targets

__all__ = ["FileReadings", "read_columns", "read_history"]

_KINDS = {name: kind for signals in KNOWN_SIGNALS.values() for name, kind in signals.items()}
_STATES = ("running", "fault", "warning")


def read_history(plant: Plant, paths: Sequence[Path], progress: Progress | None = None) -> FileReadings:
    """Reads every signal that the files hold, in the units used inside. The arrays are read-only.

    `progress` is called with the bytes read so far and the bytes in all.
    """
    signals = [signal for signal in plant.all_signals() if signal.constant is None]
    columns = [_target(signal, signal.column) for signal in signals if signal.column]
    exported = [Target(signal.id, signal.id, exported=True) for signal in signals]
    return read_targets(Targets(columns, exported), paths, plant.site.zone, plant.history, progress)


def read_columns(path: Path, columns: Sequence[str], zone: tzinfo, settings: History | None = None) -> FileReadings:
    """Reads named columns or tags with no plant, as the file has them. The readings are by name, and all are there."""
    targets = Targets([Target(name, name) for name in dict.fromkeys(columns)])
    result = read_targets(targets, [path], zone, settings or History.model_construct())
    for notice in result.notices:
        if notice.code == "missing_column":
            raise InputError(f"{path}: {notice.message.replace('no file has the', 'there is no', 1)}")
    return result


def _target(signal: Signal, column: str) -> Target:
    name = signal.id.rsplit("/", 1)[1]
    kind = _KINDS.get(name)
    if kind and kind.unit != signal.inner_unit:
        kind = None
    scale, offset = signal.from_column
    invalid = () if signal.device else tuple(signal.invalid)  # a device's raw codes do not reach its historian
    return Target(signal.id, column, signal.column_unit or signal.unit, kind, scale, offset, name in _STATES, invalid)
