"""Reading a written page without a browser."""

import html
import re


def words(path):
    """The text of its body, with single spaces."""
    body = path.read_text(encoding="utf-8").partition("<body")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())
