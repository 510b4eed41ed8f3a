"""The words with which historians head their columns, and how names are compared."""

import re
import unicodedata


def fold(name: str) -> str:
    """A name without the differences that saving and typing bring.

    >>> fold(" P1_Flow  m³ "), fold("'=Flow")
    ('p1 flow m3', '=flow')
    """
    plain = unicodedata.normalize("NFKC", name).replace("\ufeff", "").replace("\u200b", "")
    return " ".join(plain.casefold().replace("_", " ").split()).removeprefix("'")


def squeeze(name: str) -> str:
    """Letters and digits alone, without a remark in brackets.

    >>> squeeze("Tag_Name"), squeeze("Time stamp (UTC)")
    ('tagname', 'timestamp')
    """
    return re.sub(r"[(\[].*|[\W_]", "", fold(name))


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Each in order of preference.
TAG = _words(
    "tag tagname tagid tagpath signal signalid signalname varname variable variablename pointname point itemid item "
    "parameter sensor channel name тег имятега сигнал параметр переменная змінна имя назва tunnus"
)
VALUE = _words("value varvalue val tagvalue floatvalue realvalue reading average avg значение значення wert arvo valor")
QUALITY = _words("opcquality quality qualitycode dataquality qual качество якість достоверность qualität laatu")
STATUS = _words("status statuscode validity q статус")  # a quality in long form; in wide form it may be a pump's state
UNIT = _words("unit units uom engunits engineeringunits едизм единица единицы одвим одиниця einheit yksikkö")
TIME = _words("timestamp datetime time dateandtime датавремя датаивремя датачас датаічас время час date дата")
TIME_PART = re.compile(r"time|date|stamp|epoch|unix|^ts?$|врем|час|дата|zeit|datum|aika|fecha|hora|czas")
START = re.compile(r"\b(start|begin|from|начало|початок|von|alku)")

GOOD = re.compile(r"good|ok\b|valid\b|true$|хорош|норм|достовер|добр|достовір|gut\b")
BAD = re.compile(r"bad|uncertain|invalid|questionable|false$|плох|недост|поган")
ON = frozenset(_words("true on running run yes вкл увімк истина істина"))
OFF = frozenset(_words("false off stopped stop no выкл откл вимк ложь хибність"))

_MONTHS = (
    "jan янв січ",
    "feb фев лют",
    "mar mär mrz мар бер",
    "apr апр кві",
    "may mai май мая тра",
    "jun июн чер",
    "jul июл лип",
    "aug авг сер",
    "sep сен вер",
    "oct okt окт жов",
    "nov ноя лис",
    "dec dez дек гру",
)
MONTHS = {start: number for number, starts in enumerate(_MONTHS, 1) for start in starts.split()}
