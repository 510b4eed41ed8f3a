"""Finding text that a package's catalogues lack."""

from string import Formatter

from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

KEYWORDS = {"_": None, "text": None, "mark": None, "plural": (1, 2)}
_SOURCES = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract"), ("**.svg", "jinja2.ext:babel_extract")]


def messages(package):
    """Every literal given to _, text, mark or plural in the package. In a template they must be bare names."""
    options = {pattern: {"silent": "false"} for pattern, _ in _SOURCES}
    return {found[2] for found in extract_from_dir(package, _SOURCES, options, KEYWORDS)}


def translation_faults(package):
    """What is missing from, left over in, or wrongly filled in the package's locales/ru.po and locales/uk.po."""
    wanted, faults = messages(package), []
    for language in ("ru", "uk"):
        with (package / "locales" / f"{language}.po").open("rb") as file:
            catalogue = {message.id: message for message in read_po(file, locale=language) if message.id}
        faults += [f"{language}: missing {text!r}" for text in wanted - catalogue.keys()]
        faults += [f"{language}: unused {text!r}" for text in catalogue.keys() - wanted]
        for text, message in catalogue.items():
            source, forms = (text[1], message.string) if message.pluralizable else (text, [message.string])
            if message.fuzzy or not all(forms) or any(_fields(form) != _fields(source) for form in forms):
                faults.append(f"{language}: unfinished {text!r}")
    return sorted(faults)


def _fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}
