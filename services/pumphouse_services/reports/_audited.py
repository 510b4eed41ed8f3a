"""A report from historian files."""

from collections.abc import Collection

from pumphouse._errors import Notice
from pumphouse._readings import MINUTE_NS, Readings
from pumphouse.analysis._evaluate import evaluate_totals, evaluate_windows
from pumphouse.analysis._version import model_version
from pumphouse.plant._plant import Plant
from pumphouse_services.reports._forms import Form
from pumphouse_services.reports._report import (
    Input,
    ModelUse,
    Report,
    digest_of,
    paybacks_of,
    workbook_step_ns,
)


def report_of_files(
    plant: Plant,
    inputs: list[Input],
    readings: Readings,
    period: tuple[int, int],
    notices: list[Notice],
    forms: Collection[Form],
) -> Report:
    stations = list(plant.stations.values())
    step_ns = workbook_step_ns(stations, *period) if "xlsx" in forms else None
    digests = [digest_of(station, evaluate_windows(station, readings, *period), step_ns) for station in stations]
    models = [
        ModelUse(digest.station.id, model_version(digest.station), span[0], span[1] + MINUTE_NS, digest.minutes)
        for digest in digests
        if (span := digest.span)
    ]
    paybacks = paybacks_of(stations, period[1], lambda one, since: evaluate_totals(one, readings, since, period[1]))
    return Report(plant, *period, digests, models, inputs, notices, paybacks)
