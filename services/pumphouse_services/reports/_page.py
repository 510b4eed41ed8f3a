"""A printable page in one file: no script, and nothing fetched. Every string in it is shown as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    caution: bool = False  # boxed, for what the reader must not miss


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class KeyFigures:
    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Facts:
    """Names and their values, one pair to a line."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are set left and the others right. A header's unit follows a line break."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    caption: str = ""
    text_columns: int = 1
    marked: int | None = None  # the index of a row to stress


@dataclass(frozen=True)
class Chart:
    """Made by `_charts.chart`. The SVG alone is trusted as markup."""

    svg: str
    caption: str


@dataclass(frozen=True)
class Pairs:
    """Blocks laid out two abreast."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Signatures:
    roles: Sequence[str]
    statement: str = ""  # what is signed; it stays on the same sheet


Block = Heading | Text | Bullets | KeyFigures | Facts | Table | Chart | Pairs | Signatures


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    sections: Sequence[Section]
    subtitle: str = ""
    kind: str = "Pumphouse"  # the small line above the title
    footer: str = ""  # repeated on every printed sheet
    numbered: bool = False


def render(page: Page) -> str:
    return _templates().get_template("page.html").render(page=page)


@cache
def _templates() -> Environment:
    loader = PackageLoader("pumphouse_services.reports")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.filters["css_text"] = lambda text: "".join(f"\\{ord(letter):x} " for letter in text)
    return templates
