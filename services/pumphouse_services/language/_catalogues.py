"""Translations, compiled in memory from `ru.po` and `uk.po`, so that there is no build step."""

import gettext
import io
from functools import cache
from pathlib import Path

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

LANGUAGES = {"en": "English", "ru": "Русский", "uk": "Українська"}


def mark(message: str) -> str:
    """Marks text in a table or a constant for the catalogue. It is translated where it is shown."""
    return message


@cache
def translations(language: str, *folders: Path) -> gettext.NullTranslations:
    """The first folder that has a message gives it; English is the message itself."""
    chain = gettext.NullTranslations()
    for folder in folders if language != "en" else ():
        compiled = io.BytesIO()
        with (folder / f"{language}.po").open("rb") as source:
            write_mo(compiled, read_po(source, locale=language, abort_invalid=True))
        compiled.seek(0)
        chain.add_fallback(gettext.GNUTranslations(compiled))
    return chain
