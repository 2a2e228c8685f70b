"""Decoding a text file, whatever saved it."""

import codecs
import re
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from cedant.core import InputError
from cedant.files.tables import _limits
from cedant.files.tables.source import Source

_BLOCK = 1 << 20  # bytes read at a time: few reads, and little memory
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Windows' code pages for Cyrillic, Greek, Hebrew, Arabic, Thai, Japanese, Chinese and Korean.
_OTHER_ALPHABETS = [f"cp{page}" for page in (1251, 1253, 1255, 1256, 874, 932, 936, 949, 950)]
_STRAY_BYTES = "cedant-stray-bytes"


def _as_windows_text(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_text)


def open_text(path: Path, encoding: str) -> TextIO:
    """Open a file in the encoding that `find_encoding` gave."""
    return path.open(encoding=encoding, errors=_STRAY_BYTES)


def find_encoding(path: Path, stated: str | None, source: Source) -> str:
    """Return an encoding that decodes the whole file: marked, stated, or else the likeliest."""
    with path.open("rb") as file:
        start = file.read(4096)
    encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), stated)
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    bad = _undecodable(path, encoding or "utf-8", source)
    if bad is None:
        return encoding or "utf-8"
    if encoding in (None, "utf-8-sig") and _partly_utf8(start + b"\n" + bad):
        source.notes.append("The file is UTF-8, but for some letters that were read as cp1252.")
        return "utf-8-sig"
    if encoding is None:
        encoding, word = _code_page(bad)
        if _undecodable(path, encoding, source) is None:
            guess = f"is not UTF-8 and was read as {encoding}"
            if word:
                source.warnings.append(
                    f'{source.file} {guess}, in which it has "{word}". A few words can pass for '
                    "another language. Set `encoding` to confirm or correct this: Chinese is gbk "
                    "or big5, Japanese cp932, Korean cp949 and Cyrillic cp1251."
                )
            else:
                source.notes.append(f"The file {guess}. If names look wrong, set `encoding`.")
            return encoding
    raise InputError(
        f"{source.file} cannot be read as {encoding} text. "
        "Set `encoding` to the one it was saved in, or save it as CSV UTF-8."
    )


def _undecodable(path: Path, encoding: str, source: Source) -> bytes | None:
    """Return the first block that `encoding` cannot decode, if any. Check the file's size too."""
    try:
        "".encode(encoding)  # unlike a look-up, this also refuses codecs that are not for text
    except (LookupError, ValueError):
        raise InputError(
            f'{source.file}: `encoding` "{encoding}" is not known. Try utf-8, utf-16 or cp1252.'
        ) from None
    decoder = codecs.getincrementaldecoder(encoding)()
    last, lines = b"", 0
    with path.open("rb") as file:
        try:
            while block := file.read(_BLOCK):
                last = block
                lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                _limits.check(source.file, lines, _limits.ROWS, "rows")  # long before parsing would
                if "\0" in decoder.decode(block):
                    raise InputError(
                        f"{source.file} is neither a text table nor a workbook, or is damaged. "
                        "Save it again as CSV or xlsx."
                    )
            decoder.decode(b"", final=True)
        except UnicodeError:
            return last
    return None


def _partly_utf8(block: bytes) -> bool:
    """Tell whether rows from two programs were joined: UTF-8, and Windows text with accents."""
    text = block.decode(errors="replace")
    accents = len(re.findall("[À-ÿ]", text))
    # Other code pages give a few of these by chance, but stray bytes in runs far more often.
    return "\0" not in text and accents > text.count("\ufffd\ufffd")


def _code_page(block: bytes) -> tuple[str, str]:
    """Guess a code page, and give a word in it unless it is Western.

    Detection is poor on a few accents, so it needs whole foreign words.
    """
    from charset_normalizer import from_bytes

    whole_lines = block.rpartition(b"\n")[0] or block
    lines = b"\n".join(line for line in whole_lines.splitlines() if not line.isascii())
    foreign = re.search(rb"[\x80-\xff]{4}", lines)
    if foreign and (best := from_bytes(lines, cp_isolation=_OTHER_ALPHABETS).best()):
        return best.encoding, "".join(re.findall(r"[^\x00-\x7f]{1,20}", str(best))[:1])
    return "latin-1" if set(block) & set(b"\x81\x8d\x8f\x90\x9d") else "cp1252", ""
