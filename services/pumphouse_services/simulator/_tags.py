"""Every simulated signal: the truth that it measures, how well, and where a client finds it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pumphouse_services.simulator import _registers as registers
from pumphouse_services.simulator._model import Model
from pumphouse_services.simulator._pumps import RATED_HZ, Pump
from pumphouse_services.simulator._registers import INPUT, Register
from pumphouse_services.simulator._station import Station

_M_PER_KGF_CM2 = 10.0
_M_PER_BAR = 100 / 9.80665
_OVERCURRENT = 0x2310  # the ACS580's fault code


class Device(NamedTuple):
    station: str
    endpoint: str  # devices behind one gateway share it
    unit_id: int = 0
    blocks: tuple[range, ...] = (range(64),)  # the registers that exist; those with no signal read 0


class Node(NamedTuple):
    name: str
    per_unit: float  # inner units in one of the node's


OPCUA_ENDPOINT = "plc"
DEVICES = {
    "drive": Device("second-lift", "drive", 1, registers.ACS580_BLOCKS),
    "meters": Device("second-lift", "meters", 7),
    "plc": Device("second-lift", OPCUA_ENDPOINT),
    **{f"booster-drive-{n}": Device("booster", "booster", n, registers.ACS580_BLOCKS) for n in (1, 2, 3)},
    "booster-plc": Device("booster", "booster", 10),
    **{f"reservoir-drive-{n}": Device("reservoir", "reservoir", n, registers.ACS580_BLOCKS) for n in (1, 2)},
    "reservoir-plc": Device("reservoir", "reservoir", 10),
}


@dataclass(frozen=True)
class Tag:
    """One signal. Its values are in the units used inside."""

    id: str
    device: str
    address: Register | Node
    truth: Callable[[], float]
    noise: float = 0.0  # standard deviation
    noise_share: float = 0.0  # standard deviation, as a share of the value
    resolution: float = 0.01

    @property
    def is_counter(self) -> bool:
        return self.id.endswith("/energy")


def tags_of(model: Model) -> list[Tag]:
    return [*_second_lift(model), *_booster(model), *_reservoir(model)]


def _second_lift(model: Model) -> Iterator[Tag]:
    station, fixed = model.second_lift, model.pumps["second-lift/P2"]

    def meter(name: str, address: Register, truth: Callable[[], float], **accuracy: float) -> Tag:
        return Tag(f"second-lift/{name}", "meters", address, truth, **accuracy)

    def gauge(name: str, node: str, truth: Callable[[], float], noise: float, unit: float = _M_PER_KGF_CM2) -> Tag:
        return Tag(f"second-lift/{name}", "plc", Node(node, unit), truth, noise)

    def hall_c() -> float:
        return 14 + station.supply_kw / 130

    yield meter("flow", registers.float32(0, INPUT, swapped=True), lambda: station.flow_m3h, noise_share=0.004)
    yield gauge("suction", "Suction", lambda: station.suction_m, 0.02)
    yield gauge("discharge", "Discharge", lambda: station.discharge_m, 0.07)
    yield meter("hall_temperature", registers.int16(20, 0.1), hall_c, noise=0.08, resolution=0.1)
    yield from _drive("second-lift/P1", "drive", station.pumps["P1"])
    yield meter("P2/power", registers.float32(2, INPUT, swapped=True), lambda: fixed.supply_kw, noise_share=0.003)
    yield meter("P2/current", registers.float32(4, INPUT, swapped=True), lambda: fixed.current_a, noise_share=0.003)
    yield meter("P2/energy", registers.int32(6, 0.1, INPUT), lambda: fixed.meter_kwh, resolution=0.1)
    yield meter("P2/running", registers.bit(21, 0), lambda: fixed.running, resolution=1)
    yield meter("P2/fault", registers.bit(21, 1), lambda: fixed.tripped, resolution=1)
    yield gauge("P2/discharge", "P2.Discharge", lambda: station.suction_m + fixed.head_m, 0.07)
    yield gauge("P2/valve", "P2.Valve", lambda: 100 * fixed.valve, 0.0, unit=1)
    yield gauge("hill-street/pressure", "HillStreet", _point(station), 0.12, _M_PER_BAR)


def _booster(model: Model) -> Iterator[Tag]:
    yield from _converter_station("booster", model.booster)
    address = registers.float32(6, per_unit=_M_PER_BAR)
    yield Tag("booster/oak-heights/pressure", "booster-plc", address, _point(model.booster), noise=0.1)


def _reservoir(model: Model) -> Iterator[Tag]:
    tank = model.reservoir.network
    yield from _converter_station("reservoir", model.reservoir)
    yield Tag("reservoir/level", "reservoir-plc", registers.float32(6), lambda: tank.level_m, 0.003, resolution=0.001)
    yield Tag("reservoir/outflow", "reservoir-plc", registers.float32(8), lambda: tank.outflow_m3h, noise_share=0.004)


def _point(station: Station[Any]) -> Callable[[], float]:
    return lambda: station.network.pressure_m(station.flow_m3h)


def _converter_station(name: str, station: Station[Any]) -> Iterator[Tag]:
    plc = f"{name}-plc"
    yield Tag(f"{name}/flow", plc, registers.float32(0), lambda: station.flow_m3h, noise_share=0.004)
    yield Tag(f"{name}/suction", plc, registers.float32(2, per_unit=_M_PER_BAR), lambda: station.suction_m, 0.03)
    yield Tag(f"{name}/discharge", plc, registers.float32(4, per_unit=_M_PER_BAR), lambda: station.discharge_m, 0.05)
    for number, (pump_id, pump) in enumerate(station.pumps.items(), 1):
        yield from _drive(f"{name}/{pump_id}", f"{name}-drive-{number}", pump)


def _drive(prefix: str, device: str, pump: Pump) -> Iterator[Tag]:
    def tag(name: str, truth: Callable[[], float], **accuracy: float) -> Tag:
        return Tag(f"{prefix}/{name}", device, registers.ACS580[name], truth, **accuracy)

    yield tag("frequency", lambda: 0.0 if pump.tripped else pump.speed * RATED_HZ, noise_share=0.0002)
    yield tag("speed", lambda: pump.speed * pump.catalogue.rated_rpm, noise_share=0.0003)
    yield tag("current", lambda: pump.current_a, noise_share=0.004)
    yield tag("power", lambda: pump.motor_kw, noise_share=0.004)
    yield tag("energy", lambda: pump.meter_kwh, resolution=1)
    yield tag("running", lambda: pump.running, resolution=1)
    yield tag("fault", lambda: pump.tripped, resolution=1)
    yield tag("warning", lambda: 0, resolution=1)
    yield tag("fault_code", lambda: _OVERCURRENT * pump.tripped, resolution=1)
