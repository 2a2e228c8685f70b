"""A page of HTML that needs no other file."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from pathlib import Path


def write_page(path: Path, title: str, parts: Iterable[str], footer: Iterable[str]) -> None:
    """Write a page of ready-made HTML `parts`, with its styles inside it and no scripts."""
    sheets = (files("cedant") / "styles" / name for name in ("report.css", "cedant.css"))
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>",
        *(f"<style>\n{sheet.read_text(encoding='utf-8')}</style>" for sheet in sheets),
        "</head>\n<body>",
        *parts,
        f"<footer>{'<br>'.join(map(escape, footer))}</footer>\n</body>\n</html>\n",
    ]
    path.write_text("\n".join(lines), encoding="utf-8")


def image(png_base64: str, description: str) -> str:
    """The HTML of a picture that is held in the page, with a `description` for screen readers."""
    return f'<img src="data:image/png;base64,{png_base64}" alt="{escape(description)}">'
