"""A robust least-squares fit of a few numbers for each pump, held near the catalogue and near like pumps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumphouse._arrays import Flags, Floats, known_or, ratio
from pumphouse.analysis.calibration._points import Points
from pumphouse.analysis.calibration._predict import predict
from pumphouse.hydraulics._calibration import Calibration
from pumphouse.hydraulics._pump import PumpModel

HEAD, POWER, FLOW, TILT, LOSS = range(5)  # the first three are logarithms; the loss is a share of the motor's rating
_OF_TYPE = np.array([0.12, 0.12, 0.06, 0.06, 0.02])  # one sigma: how far a type may be from its catalogue
_OF_PUMP = np.array([0.04, 0.04, 0.03, 0.03, 0.01])  # and a pump from its type
_OF_NAMEPLATE = 3.0  # times as far, where the curve was drawn through one point
_BOUNDS = np.array([np.log(2), np.log(2), np.log(2), 0.9, 0.2])
LEAST_FLOW_SPAN = 0.25  # of best-efficiency flow, to fit the shape
LEAST_SPEED_SPAN = {"shape": 0.1, "fixed_loss": 0.3}  # of rated speed; a pump on line needs none for its shape
_INDEPENDENT = 60  # errors follow one another, so no more points than this count against the catalogue
_FIRST_SCATTER, _LEAST_SCATTER = 0.015, 0.005  # of shut-off head, or of power at best efficiency
_OUTLIER_SIGMAS, _LEAST_OUTLIER = 5.0, 0.04
_BLOCKS = 5


@dataclass(frozen=True)
class Fit:
    """Errors have the rows of `Prediction.errors`, in m and kW."""

    values: Floats  # a row for each pump
    free: Flags  # which of them were fitted
    sigmas: Floats  # of each pump's head and power factors
    errors: Floats
    outlying: Flags  # a point with any such error is left out
    left_out_errors: Floats  # of each block of time, by a fit that did not see it
    blocks: Floats

    @property
    def kept(self) -> Flags:
        return np.asarray(~self.outlying.any(axis=0))


def as_calibration(model: PumpModel, values: Floats) -> Calibration:
    head, power, flow = np.exp(values[:TILT]).tolist()
    return Calibration(head, power, flow, float(values[TILT]), float(values[LOSS]) * model.drive.motor.rated_kw)


def fit_pumps(models: Sequence[PumpModel], points: Points) -> Fit:
    """Fits once with a loss that outliers cannot pull, marks them, and fits plainly on the other points."""
    problem = _Problem(models, points)
    scatter = np.full((len(problem.scales), 1), _FIRST_SCATTER)
    solved, _, _ = problem.solve(np.zeros(problem.free.sum()), np.ones(len(points), bool), scatter, robust=True)
    sizes = np.abs(problem.errors(solved)) / problem.scales
    scatter = np.array([[max(1.4826 * _median(row), _LEAST_SCATTER)] for row in sizes])
    outlying = sizes > np.maximum(_OUTLIER_SIGMAS * scatter, _LEAST_OUTLIER)
    kept = ~outlying.any(axis=0)
    solved, jacobian, weights = problem.solve(solved, kept, scatter, robust=False)

    errors = problem.errors(solved)
    blocks = np.floor(_BLOCKS * (np.cumsum(points.seconds) - points.seconds / 2) / points.seconds.sum())
    left_out = problem.left_out_errors(solved, jacobian, weights, blocks)
    return Fit(problem.values(solved), problem.free, problem.sigmas(jacobian), errors, outlying, left_out, blocks)


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else 0.0


def _span(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.ptp(np.quantile(known, [0.05, 0.95]))) if len(known) >= 20 else 0.0


class _Problem:
    def __init__(self, models: Sequence[PumpModel], points: Points) -> None:
        self._models, self._points = models, points
        self._built: dict[tuple[int, bytes], PumpModel] = {}
        first = predict(models, points)
        self._seen = ~np.isnan(first.errors(points))
        powers_kw = np.array([float(model.supply_kw(model.curve.best_flow_m3h, 1.0)) for model in models])
        station_kw = max(float(powers_kw @ (points.speed > 0).mean(axis=1)), powers_kw.min())
        self.scales = np.array([*(model.curve.shutoff_head_m for model in models), *powers_kw, station_kw])[:, None]

        self.free = np.zeros((len(models), 5), bool)
        for index, model in enumerate(models):
            heads, speed = self._seen[index], points.speed[index]
            powers = self._seen[len(models) + index] | (self._seen[-1] & (speed > 0))
            loads = ratio(
                np.where(first.metered[index], first.flow_m3h[index], np.nan), speed * model.curve.best_flow_m3h
            )
            varied = model.drive.converter is None or _span(speed[speed > 0]) >= LEAST_SPEED_SPAN["shape"]
            spans = [varied and _span(loads[rows]) >= LEAST_FLOW_SPAN for rows in (heads, powers)]
            self.free[index] = [
                heads.any(),
                powers.any(),
                *spans,
                _span(speed[powers]) >= LEAST_SPEED_SPAN["fixed_loss"],
            ]
        self._prior = self._whitened_prior()

    def _whitened_prior(self) -> Floats:
        """The matrix that turns the free values into independent departures from the catalogue, in sigmas."""
        pumps, kinds = np.nonzero(self.free)
        types = np.array([id(model.curve) for model in self._models])[pumps]
        rough = np.array([_OF_NAMEPLATE if model.curve.estimated else 1.0 for model in self._models])[pumps]
        alike = (types[:, None] == types) & (kinds[:, None] == kinds)
        covariance = alike * (rough * _OF_TYPE[kinds]) ** 2 + np.diag(_OF_PUMP[kinds] ** 2)
        return np.linalg.inv(np.linalg.cholesky(covariance))

    def values(self, solved: Floats) -> Floats:
        values = np.zeros(self.free.shape)
        values[self.free] = solved
        return values

    def errors(self, solved: Floats) -> Floats:
        models = []
        for index, (model, values) in enumerate(zip(self._models, self.values(solved), strict=True)):
            if (key := (index, values.tobytes())) not in self._built:
                self._built[key] = model.with_calibration(as_calibration(model, values))
            models.append(self._built[key])
        return predict(models, self._points).errors(self._points)

    def solve(self, start: Floats, kept: Flags, scatter: Floats, *, robust: bool) -> tuple[Floats, Floats, Floats]:
        """The free values; the Jacobian there, with the prior's rows last; and the weight of each error in it."""
        from scipy.optimize import least_squares

        seconds = self._seen * kept * self._points.seconds
        counts = np.minimum((seconds > 0).sum(axis=1, keepdims=True), _INDEPENDENT)
        shares = np.sqrt(ratio(seconds * counts, seconds.sum(axis=1, keepdims=True), 0.0))[self._seen]
        sigmas = np.broadcast_to(scatter * self.scales, self._seen.shape)[self._seen]

        def residuals(solved: Floats) -> Floats:
            errors = known_or(self.errors(solved)[self._seen], 0.0) / sigmas
            if robust:  # squared, this grows only as the error does
                errors = errors * np.sqrt(2 / (1 + np.hypot(1, errors)))
            return np.concatenate([shares * errors, self._prior @ solved])

        if not len(start):
            return start, np.zeros((len(shares), 0)), shares / sigmas
        bounds = np.broadcast_to(_BOUNDS, self.free.shape)[self.free]
        found = least_squares(
            residuals, start, bounds=(-bounds, bounds), x_scale=0.1, ftol=1e-4, xtol=1e-4, max_nfev=30
        )
        self._built.clear()
        return found.x, found.jac, shares / sigmas

    def sigmas(self, jacobian: Floats) -> Floats:
        """With the shape as it was fitted, so that they tell how well the level is known where the pump ran."""
        levels = np.nonzero(self.free)[1] <= POWER
        sigmas = np.full((len(self._models), 2), np.inf)
        part = jacobian[:, levels]
        sigmas[self.free[:, :FLOW]] = np.sqrt(np.diag(np.linalg.inv(part.T @ part)))
        return sigmas

    def left_out_errors(self, solved: Floats, jacobian: Floats, weights: Floats, blocks: Floats) -> Floats:
        """Each block by a refit without it. One Gauss-Newton step from the full fit is enough for that."""
        errors = self.errors(solved)
        residuals = np.concatenate([weights * known_or(errors[self._seen], 0.0), self._prior @ solved])
        owners = np.append(np.broadcast_to(blocks, errors.shape)[self._seen], np.full(len(solved), -1))
        for block in np.unique(blocks) if len(solved) else ():
            step = np.linalg.lstsq(jacobian[owners != block], -residuals[owners != block])[0]
            errors[:, blocks == block] = self.errors(solved + step)[:, blocks == block]
        return errors
