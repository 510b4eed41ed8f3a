"""The pages, in the order of the menu."""

from typing import NamedTuple

from pumphouse_services.language._catalogues import mark


class Page(NamedTuple):
    name: str  # of its module in pages/, less the underscore, and of its template
    path: str
    title: str


PAGES = (
    Page("overview", "/", mark("Overview")),
    Page("station", "/station", mark("Station")),
    Page("pressure", "/pressure", mark("Pressure")),
    Page("savings", "/savings", mark("Savings")),
    Page("advice", "/advice", mark("Advice")),
    Page("alarms", "/alarms", mark("Alarms")),
    Page("health", "/system", mark("Health")),
)
