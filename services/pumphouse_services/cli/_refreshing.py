"""Bringing stored results up to date from the command line."""

from pumphouse.analysis._version import model_version
from pumphouse.plant._plant import Plant
from pumphouse_services.cli._progress import progress
from pumphouse_services.scheduler._recompute import recompute
from pumphouse_services.scheduler._refresh import Refresher, RefreshError
from pumphouse_services.store._database import Database
from pumphouse_services.store._history import snapshot
from pumphouse_services.store._redoing import backlog_s
from pumphouse_services.store._reference import learned_from_store
from pumphouse_services.store._signals import NEVER


def refresh_showing_progress(database: Database, plant: Plant) -> int:
    """Returns how many minutes it stored; a running service may do some of the work."""
    refresher = Refresher(database, plant, wait=True)
    refresher.take_fresh()
    if total_s := backlog_s(database, plant.stations):
        with progress("Evaluating") as tell:
            while True:
                refresher.take_backlog(1.0)
                tell(max(total_s - backlog_s(database, plant.stations), 0), total_s)
                if not refresher.catching_up:
                    break
    if refresher.failures:
        raise RefreshError("; ".join(f"{name}: {reason}" for name, reason in sorted(refresher.failures.items())))
    return refresher.minutes


def fitted_versions(database: Database, plant: Plant) -> dict[str, str]:
    """The model's version for each station whose measured baseline is fitted on stored samples."""
    fitted = (station for station in plant.stations.values() if station.baseline.reference)
    # A copy is always fitted afresh.
    return {station.id: model_version(learned_from_store(database, station.model_copy())) for station in fitted}


def follow_fits(database: Database, plant: Plant, earlier: dict[str, str]) -> None:
    """Samples of a reference period bear on every result after it, so those of an earlier fit are redone."""
    for name, version in fitted_versions(database, plant).items():
        if version != earlier[name]:
            with snapshot(database) as stored:
                uses = [use for use in stored.models(plant.stations[name], 0, NEVER) if use.version == earlier[name]]
            for use in uses:
                with progress("Refitting") as tell:
                    recompute(database, [plant.stations[name]], (use.start_ns, use.end_ns), tell)
