"""How a unit is written in each language."""

from pumphouse.plant._units import canonical

_ORDER = ("en", "ru", "uk")
_SYMBOLS = {
    "m3/h": ("m³/h", "м³/ч", "м³/год"),
    "m3/s": ("m³/s", "м³/с", "м³/с"),
    "m3/d": ("m³/d", "м³/сут", "м³/добу"),
    "L/s": ("L/s", "л/с", "л/с"),
    "L/min": ("L/min", "л/мин", "л/хв"),
    "gallon/min": ("gpm", "гал/мин", "гал/хв"),
    "m3": ("m³", "м³", "м³"),
    "L": ("L", "л", "л"),
    "m": ("m", "м", "м"),
    "cm": ("cm", "см", "см"),
    "mm": ("mm", "мм", "мм"),
    "ft": ("ft", "фут", "фут"),
    "meter_H2O": ("mH₂O", "м вод. ст.", "м вод. ст."),
    "kgf/cm2": ("kgf/cm²", "кгс/см²", "кгс/см²"),
    "bar": ("bar", "бар", "бар"),
    "atm": ("atm", "атм", "атм"),
    "Pa": ("Pa", "Па", "Па"),
    "kPa": ("kPa", "кПа", "кПа"),
    "MPa": ("MPa", "МПа", "МПа"),
    "kW": ("kW", "кВт", "кВт"),
    "kWh": ("kWh", "кВт·ч", "кВт·год"),
    "Hz": ("Hz", "Гц", "Гц"),
    "rpm": ("rpm", "об/мин", "об/хв"),
    "A": ("A", "А", "А"),
    "V": ("V", "В", "В"),
    "degC": ("°C", "°C", "°C"),
    "kg": ("kg", "кг", "кг"),
    "s": ("s", "с", "с"),
    "min": ("min", "мин", "хв"),
    "h": ("h", "ч", "год"),
    "d": ("d", "сут", "дн."),
}


def symbol(unit: str, language: str) -> str:
    """A unit that is not listed stays as the plant file has it."""
    symbols = _SYMBOLS.get(canonical(unit))
    return symbols[_ORDER.index(language)] if symbols else unit
