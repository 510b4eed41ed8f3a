"""Styles and scripts, which need no login. Plotly's comes from its installed package."""

import gzip
import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response

router = APIRouter(include_in_schema=False)

# Not from `mimetypes`, which on Windows trusts the registry.
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@cache
def _files() -> dict[str, Path]:
    files = {path.name: path for path in (Path(__file__).parent / "static").iterdir() if path.suffix in _TYPES}
    if (plotly := find_spec("plotly")) and plotly.origin:
        files["plotly.js"] = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    return files


@cache
def _packed(name: str) -> bytes:
    return gzip.compress(_files()[name].read_bytes(), compresslevel=5)


@cache
def asset_url(name: str) -> str:
    """It changes with the content, so a browser may keep the file for ever."""
    return f"/static/{name}?{hashlib.sha256(_files()[name].read_bytes()).hexdigest()[:10]}"


@cache
def map_style_id() -> str:
    """Plotly adds an inline style sheet for maps, which the content policy refuses, unless this id is taken."""
    found = re.search(rb'getElementById\("([0-9a-f]{64})"\)', _files()["plotly.js"].read_bytes())
    return found[1].decode() if found else "no-maps"


@router.get("/static/{name}")
def asset(name: str, request: Request) -> Response:
    if name not in _files():
        raise HTTPException(404)
    headers = {"Cache-Control": "max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    media_type = _TYPES[Path(name).suffix]
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(_packed(name), 200, headers | {"Content-Encoding": "gzip"}, media_type)
    return Response(_files()[name].read_bytes(), 200, headers, media_type)
