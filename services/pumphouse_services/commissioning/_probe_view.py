"""What `probe` found, for people and for programs."""

from collections.abc import Iterable
from dataclasses import asdict

from pumphouse._errors import Notice
from pumphouse.plant._plant import Plant
from pumphouse_services.cli._output import UNKNOWN, table, terminal
from pumphouse_services.commissioning._probe import Probed, ProbedDevice

_MODBUS_HEADERS = ("Wire", "Manual", "Raw words", "In other byte orders")


def probe_json(plant: Plant, devices: dict[str, ProbedDevice], warnings: Iterable[Notice]) -> dict[str, object]:
    probed = [one for device in devices.values() for one in device.signals]
    return {
        "signals": {
            one.signal.id: {"value": one.value, "unit": one.signal.inner_unit, "quality": one.quality.label}
            for one in probed
        },
        "registers": {one.signal.id: asdict(one.registers) for one in probed if one.registers},
        "devices": {
            name: {
                "online": device.problem is None,
                "problem": device.problem,
                "grade": profile.grade if (profile := plant.profile_of(name)) else None,
            }
            for name, device in devices.items()
        },
        "warnings": [asdict(notice) for notice in warnings],
    }


def print_probe(plant: Plant, devices: dict[str, ProbedDevice]) -> None:
    out = terminal()
    for name, found in devices.items():
        device = plant.devices[name]
        unit = f", unit {device.unit_id}" if device.modbus else ""
        out.print(f"{name}: {device.modbus or device.opcua}{unit}", style="bold")
        if profile := plant.profile_of(name):
            out.print(f"Profile {profile.title}, grade: {profile.grade}")
            for note in profile.notes:
                out.print(f"  {note}")
        if found.problem:
            out.print(f"No reading: {found.problem}\n", soft_wrap=True)
            continue
        headers = ("Signal", "Value", "Quality", *(_MODBUS_HEADERS if device.modbus else ("Node",)))
        out.print(table(headers, map(_row, found.signals), text_columns=len(headers)), "")
    probed = [one for device in devices.values() for one in device.signals]
    out.print(f"{sum(one.value is not None for one in probed)} of {len(probed)} signals are good.")


def _row(one: Probed) -> list[str]:
    signal, registers = one.signal, one.registers
    value = _number(one.value) if one.value is None else f"{_number(one.value)} {signal.inner_unit}".rstrip()
    if one.value is not None and signal.factor != 1:
        value += f"\n{_number(one.value / signal.factor)} {signal.unit}"
    if registers is None:
        return [signal.id, value, one.quality.label, signal.node or ""]
    own = registers.orders.get(registers.order)
    others = {found: order for order, found in reversed(registers.orders.items()) if found != own}
    return [
        signal.id,
        value,
        one.quality.label,
        "\n".join(map(str, registers.wire)),
        "\n".join(registers.manual),
        " ".join(f"{word:04X}" for word in registers.words) if registers.words else UNKNOWN,
        "\n".join(sorted(f"{order} {_number(found)}" for found, order in others.items())),
    ]


def _number(value: float | None) -> str:
    if value is None:
        return UNKNOWN
    return f"{value:z.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:z.6g}"
