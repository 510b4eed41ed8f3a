"""Pipes in a row: their losses, their system curve, and where pumps meet it."""

from dataclasses import asdict
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from pumphouse._arrays import Floats, floats
from pumphouse.hydraulics._pipes import VISCOSITY_M2_S, Pipe
from pumphouse.hydraulics._pump import Zone
from pumphouse.hydraulics._sets import bisect
from pumphouse.plant._fields import FaultError, Flow, Frequency, Head, Length, Positive, Section
from pumphouse.plant._pump_types import PumpType
from pumphouse.studies._quantities import Number, Viscosity
from pumphouse.studies._study import Result, Source, run
from pumphouse.studies._ways import SetStudy

_MOST_ROUGHNESS = 0.05  # of the diameter
_TRANSITION = (2040, 4000)  # Reynolds numbers
_MOST_VELOCITY_M_S = 3.0


class _Segment(Section):
    name: str | None = None
    length: Annotated[Length, Positive]
    diameter: Annotated[Length, Positive]
    roughness: Annotated[Length, Field(ge=0)]
    fittings: dict[str, Annotated[Number, Field(ge=0)]] = {}  # loss coefficients, by any name

    @model_validator(mode="after")
    def _within_colebrook(self) -> Self:
        if (share := self.roughness / self.diameter) > _MOST_ROUGHNESS:
            message = (
                f"it is {share * 100:.3g} % of the diameter, and Colebrook's formula holds to 5 %; check both units"
            )
            raise FaultError(message, "roughness")
        return self

    @property
    def pipe(self) -> Pipe:
        return Pipe(self.length, self.diameter, self.roughness, sum(self.fittings.values()))


class Pipeline(SetStudy):
    pump: PumpType | None = None  # type: ignore[assignment]  # this study alone can do without one
    frequency: Frequency | None = None  # of the pumps; by default rated, with no converter
    flow: Annotated[Flow, Positive]
    static_head: Head = 0.0
    viscosity: Viscosity = VISCOSITY_M2_S
    pipes: list[_Segment] = Field(min_length=1)

    def head_m(self, flow_m3h: ArrayLike) -> Floats:
        pipes = [segment.pipe for segment in self.pipes]
        loss_m = np.vectorize(lambda flow: sum(pipe.loss(float(flow), self.viscosity).loss_m for pipe in pipes))
        return self.static_head + floats(loss_m(flow_m3h))


def pipe(study: Source) -> Result:
    """Friction and local losses at a flow, the system curve, and the operating point of a pump if one is given."""
    return run(study, Pipeline, _answer)


def _answer(study: Pipeline) -> Result:
    segments = [_segment(study, number, segment) for number, segment in enumerate(study.pipes, start=1)]
    friction_m, local_m = (sum(segment[key] for segment in segments) for key in ("friction_loss_m", "local_loss_m"))
    point = None if study.pump is None else _operating_point(study, study.pump)
    flows_m3h = np.linspace(0, 1.4 * max(study.flow, point["flow_m3h"] if point else 0.0), 57)
    pump_m = None
    if study.pump is not None:
        wide, high = study.pump_set.layout(study.pumps)
        pump_m = high * study.on_line.head_m(flows_m3h / wide, _speed(study, study.pump))
    return {
        "flow_m3h": study.flow,
        "static_head_m": study.static_head,
        "friction_loss_m": friction_m,
        "local_loss_m": local_m,
        "head_m": study.static_head + friction_m + local_m,
        "pipes": segments,
        "operating_point": point,
        "curves": {"flow_m3h": flows_m3h, "system_head_m": study.head_m(flows_m3h), "pump_head_m": pump_m},
    }


def _segment(study: Pipeline, number: int, segment: _Segment) -> Result:
    name, loss = segment.name or f"Pipe {number}", segment.pipe.loss(study.flow, study.viscosity)
    if _TRANSITION[0] <= loss.reynolds < _TRANSITION[1]:
        message = (
            f"{name}: a Reynolds number of {loss.reynolds:,.0f} is between laminar and turbulent flow, where no"
            " formula holds; the loss shown is the turbulent one, which is the higher"
        )
        study.warn("transitional_flow", message)
    if loss.velocity_m_s > _MOST_VELOCITY_M_S:
        message = (
            f"{name}: {loss.velocity_m_s:.3g} m/s is over the usual {_MOST_VELOCITY_M_S:g} m/s; check the diameter"
        )
        study.warn("high_velocity", message)
    return {"name": name, **asdict(loss)}


def _speed(study: Pipeline, pump: PumpType) -> float:
    speed = (study.frequency or pump.rated_frequency_hz) / pump.rated_frequency_hz
    if not 0.1 <= speed <= 1.2:
        message = f"that is {speed * 100:.0f} % of rated speed, and the affinity laws are used from 10 to 120 %"
        raise FaultError(message, "frequency")
    return speed


def _operating_point(study: Pipeline, pump: PumpType) -> Result | None:
    study.warn_if_estimated()
    model, speed = study.on_converter if study.frequency else study.on_line, _speed(study, pump)
    wide, high = study.pump_set.layout(study.pumps)
    most_m, most_m3h = high * model.curve.shutoff_head_m * speed**2, wide * model.curve.flows_m3h[-1] * speed
    if most_m <= study.static_head or study.head_m(most_m3h) <= 0:
        low = f"the pumps give at most {most_m:.4g} m, which does not overcome the static head"
        why = low if most_m <= study.static_head else "the water falls faster than the pumps can pass it"
        study.warn("no_operating_point", f"there is no operating point: {why}")
        return None
    flow_m3h = float(bisect(lambda flow: wide * model.flow_m3h(study.head_m(flow) / high, speed) - flow, 0, most_m3h))
    each_m3h = flow_m3h / wide
    return {
        "flow_m3h": flow_m3h,
        "head_m": study.head_m(flow_m3h),
        "power_kw": study.pumps * model.supply_kw(each_m3h, speed),
        "pump_efficiency": model.curve.efficiency(each_m3h / speed) / model.speed_penalty(each_m3h / speed, speed),
        "zone": Zone(int(model.zone(each_m3h, speed))).label,
    }
