"""Templates, and what every one of them may use."""

from typing import Any
from urllib.parse import urlencode

from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from pumphouse._clock import to_datetime, to_ns
from pumphouse_services.console import _labels as labels
from pumphouse_services.console._annunciator import Annunciator
from pumphouse_services.console._assets import asset_url, map_style_id
from pumphouse_services.console._gauges import point_gauge, sparkline, zone_gauge
from pumphouse_services.console._navigation import PAGES
from pumphouse_services.console._periods import PRESETS
from pumphouse_services.console._visit import Visit
from pumphouse_services.language._catalogues import LANGUAGES


def url(path: str, /, **query: object) -> str:
    """What is None or empty is left out."""
    given = {name: value for name, value in query.items() if value not in (None, "", [])}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_TEMPLATES.globals.update(
    url=url,
    asset_url=asset_url,
    map_style_id=map_style_id,
    sparkline=sparkline,
    labels=labels,
    pages=PAGES,
    preset_titles=PRESETS,
    languages=LANGUAGES,
    point_gauge=point_gauge,
    zone_gauge=zone_gauge,
)


def render(visit: Visit, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    """`templates/NAME.html` for this reader. `_` and `plural` translate; `w` is the reader's `Wording`."""
    wording, zone, request = visit.wording, visit.plant.site.zone, visit.request
    html = _TEMPLATES.get_template(f"{template}.html").render(
        visit=visit,
        plant=visit.plant,
        user=visit.user,
        here=request.url.path + (f"?{request.url.query}" if request.url.query else ""),
        annunciator=Annunciator(visit),
        w=wording,
        _=wording.text,
        plural=wording.plural,
        when=lambda moment, **form: wording.moment(to_ns(moment), **form),
        clock=to_datetime(visit.now_ns, zone).strftime("%H:%M:%S"),
        **values,
    )
    return HTMLResponse(html, status)
