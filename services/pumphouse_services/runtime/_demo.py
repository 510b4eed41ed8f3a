"""The whole service on a simulated utility."""

import asyncio
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse._readings import DAY_NS, MINUTE_NS
from pumphouse.plant._load import load_plant
from pumphouse.plant._notifications import Route
from pumphouse_services.console._server import listen
from pumphouse_services.runtime._secrets import database_secrets, keep_secret
from pumphouse_services.runtime._service import serve
from pumphouse_services.runtime._settings import Settings
from pumphouse_services.scheduler._refresh import refresh
from pumphouse_services.simulator._faults import Fault
from pumphouse_services.simulator._follower import follow_advice
from pumphouse_services.simulator._utility import Utility
from pumphouse_services.store._database import Database, open_database
from pumphouse_services.store._samples import latest_samples, write_readings
from pumphouse_services.store._simulated import claim_for_demo

_LOOPBACK = "127.0.0.1"
_HISTORY_NS = 7 * DAY_NS
_WORN_NS = 3 * DAY_NS  # one pump has been worn for this long, so that the Wear page has something to find
_MARK = "SIMULATED"


async def run_demo(
    data: Path | None,
    port: int,
    notify: Sequence[str] = (),
    *,
    url: str | None = None,
    host: str | None = None,
    advised: bool = False,
) -> None:
    """Without a `host` the console stays on loopback, and only then has no login."""
    login, host = host is not None, _LOOPBACK if host is None else host
    listen(host, port).close()  # a port in use is better reported now than after the history is made
    keep_secret(database_secrets(url))
    with ExitStack() as stack:
        folder = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pumphouse-demo-")))
        _claim(folder)
        database = stack.enter_context(open_database(folder, url, allow_root=True))
        utility, plant_file = Utility(scenario=True), folder / "plant.yaml"
        plant_file.write_text(utility.plant_text(), encoding="utf-8")
        plant = load_plant(plant_file)
        claim_for_demo(database, plant.stations)
        print("Simulating a week of history...", file=sys.stderr)
        _catch_up(utility, database)
        await asyncio.sleep(0)  # a Ctrl-C takes effect here
        refresh(database, plant)
        if advised:
            follow_advice(utility.model, plant)
        async with utility.serve() as live:
            plant_file.write_text(live.plant_text, encoding="utf-8")
            plant = load_plant(plant_file)
            if notify:  # a URL is a secret, so it stays out of the file
                plant.notifications["demo"] = Route.model_validate({"urls": list(notify), "priority": "low"})
            await serve(plant, database, Settings(folder, host, port, demo=True, login=login))


def _claim(folder: Path) -> None:
    """Simulated readings must never mix with a real site's, nor overwrite its plant file."""
    mark = folder / _MARK
    if not mark.exists() and any((folder / name).exists() for name in ("plant.yaml", "postgres", "spool.sqlite")):
        raise InputError(f"{folder} holds a plant file or data that is not the demo's; give --data another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        mark.write_text("Everything in this folder comes from `pumphouse demo`.\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}); give --data another folder") from None


def _catch_up(utility: Utility, database: Database) -> None:
    """Stores the past week, or the part of it since the demo last ran."""
    last = latest_samples(database, utility.carried_ids)
    now_ns = time.time_ns()
    start_ns = max([now_ns - _HISTORY_NS, *(time_ns for _, time_ns, *_ in last.values())])
    values = {signal: value for signal, _, value, *_ in last.values()}
    start_ns = (start_ns // MINUTE_NS + 1) * MINUTE_NS
    worn_ns = max(start_ns, (now_ns - _WORN_NS) // MINUTE_NS * MINUTE_NS)
    if start_ns < worn_ns:
        write_readings(database, utility.history(start_ns, worn_ns, carry_on=values))
        values = {}
    utility.inject(Fault.EFFICIENCY_LOSS, "booster/P2", 0.06)
    write_readings(database, utility.history(worn_ns, now_ns, carry_on=values))
