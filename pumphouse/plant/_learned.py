"""What a station's baselines take from its own measurements, not from the plant file."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Refusal:
    """Why a baseline gives no saving: a stable code, a sentence, and the figures behind it."""

    code: str
    message: str
    evidence: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Regression:
    """Energy before the retrofit: `running_kw` for each hour with flow, and `kwh_m3` for each m³."""

    running_kw: float
    kwh_m3: float
    least_m3h: float  # the flows that it holds for, beside no flow
    most_m3h: float
    interval_s: float
    points: int
    independent_points: float
    cv_rmse: float
    nmbe: float


@dataclass(frozen=True)
class Learned:
    resistance: float | None = None  # the network's, in m per (m³/h)²
    regression: Regression | None = None
    refusal: Refusal | None = None  # of the measured baseline; its regression is then only evidence
