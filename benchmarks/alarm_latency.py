"""How soon an alarm is on screen after its delay ends, and how soon a standby takes over from a lost watch.

python benchmarks/alarm_latency.py

It runs the simulator, `pumphouse run` and Chromium, with a second scheduler standing by. It takes about three minutes.
"""

import asyncio
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from pumphouse_services.simulator._faults import Fault
from pumphouse_services.simulator._utility import Utility
from pumphouse_services.store._database import Database
from pumphouse_services.store._embedded import embedded_server
from pumphouse_services.store._journal import journal

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.net import wait_for
from support.processes import COMMAND, Running, started
from support.webhook import webhook

ON_SCREEN_S, TAKE_OVER_S = 3.0, 15.0
SETTINGS = """
alarms: {{pressure_low: {{enabled: false}}, zone_right: {{enabled: false}}}}
notifications: {{duty: {{urls: ["{url}"], priority: high}}}}
"""
WATCHING = "This process is watching for alarms"


@contextmanager
def serving(utility: Utility) -> Iterator[str]:
    """Gives the plant file."""
    texts, done = [], threading.Event()

    async def serve() -> None:
        async with utility.serve() as live:
            texts.append(live.plant_text)
            await asyncio.to_thread(done.wait)

    thread = threading.Thread(target=asyncio.run, args=(serve(),))
    thread.start()
    try:
        yield wait_for(lambda: texts, "the simulator")[0]
    finally:
        done.set()
        thread.join()


def on_screen_s(page: Page, database: Database, utility: Utility, pump: str) -> tuple[float, float]:
    """From the end of the delay as the journal has it, and from the trip itself."""
    tripped_s = time.time()
    utility.inject(Fault.DRIVE_TRIP, pump)
    wait_for(page.locator(f'[data-alarm="drive_fault:{pump}"]').first.is_visible, "the alarm on screen")
    seen_s = time.time()
    [entry] = [entry for entry in journal(database, kind="drive_fault", event="raised") if entry.subject == pump]
    return seen_s - entry.time.timestamp(), seen_s - tripped_s


def take_over_s(leader: Running, standby: Running, how: signal.Signals) -> float:
    terms, began_s = standby.output.count(WATCHING), time.monotonic()
    leader.process.send_signal(how)
    wait_for(lambda: standby.output.count(WATCHING) > terms, "the standby")
    return time.monotonic() - began_s


def main(stack: ExitStack) -> bool:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    url = stack.enter_context(embedded_server(folder, allow_root=True)).url()
    database, hook = stack.enter_context(closing(Database(url))), stack.enter_context(webhook())
    utility, plant = Utility(), folder / "plant.yaml"
    plant.write_text(stack.enter_context(serving(utility)) + SETTINGS.format(url=hook.url), encoding="utf-8")
    add_token = [*COMMAND, "token", "add", "benchmark", "--role", "viewer", "--database", url]
    token = subprocess.run(add_token, capture_output=True, text=True, check=True).stdout.strip()

    def run(name: str, *more: str) -> Running:
        arguments = ("run", plant, "--data", folder / name, "--database", url, *more)
        return stack.enter_context(started(folder / f"{name}.log", *arguments))

    address = run("front", "--only", "collector", "--only", "console", "--port", "0").address
    first = run("first", "--only", "scheduler")
    first.wait_to_say(WATCHING)
    second = run("second", "--only", "scheduler")
    browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(extra_http_headers={"Authorization": f"Bearer {token}"})
    page.goto(f"{address.rstrip('/')}/alarms")

    *pumps, last = utility.model.pumps
    late_s, whole_s = zip(*(on_screen_s(page, database, utility, pump) for pump in pumps), strict=True)
    print(f"On screen {statistics.median(late_s):.1f} s after the delay, at worst {max(late_s):.1f} s of {len(pumps)}")
    print(f"From the trip, with a delay of 10 s and polls each second: at worst {max(whole_s):.1f} s")

    hung_s = take_over_s(first, second, signal.SIGSTOP)
    first.process.send_signal(signal.SIGCONT)
    killed_s = take_over_s(second, first, signal.SIGKILL)
    print(f"A standby takes over {killed_s:.1f} s after a kill, and {hung_s:.1f} s after a hang")

    on_screen_s(page, database, utility, last)

    def told() -> list[str]:
        return [title for title in hook.titles if title.endswith("Drive fault")]

    wait_for(lambda: len(set(told())) == len(utility.model.pumps), "every notification")
    print(f"{len(told())} notifications of {len(set(told()))} trips")
    return max(late_s) <= ON_SCREEN_S and max(hung_s, killed_s) <= TAKE_OVER_S and len(told()) == len(set(told()))


if __name__ == "__main__":
    with ExitStack() as running:
        met = main(running)
    sys.exit(not met)
