"""Where the user's files lie while the app runs. Nothing here outlives it."""

import atexit
import contextlib
import filecmp
import itertools
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from cedant.files.output.scratch import abandoned, scratch

MAX_UPLOAD_BYTES = 200_000_000
"""The server holds an upload in memory. A larger file can be named by its path instead."""

HOME_VARIABLE = "CEDANT_APP_HOME"
"""The server names its folder in this environment variable, for the kernel of each page."""

ROUTE = "/work"
INCOMING = "incoming"
_PREFIX = "cedant-app-"


@contextlib.contextmanager
def home(temporary: Path) -> Iterator[Path]:
    """The server's private folder. Any that a killed server left is removed first."""
    for folder in abandoned(temporary, _PREFIX):
        shutil.rmtree(folder, ignore_errors=True)
    with scratch(temporary, _PREFIX, private=True) as folder:
        yield folder


class Workspace:
    """The files of one open page. They are removed when it is closed."""

    def __init__(self) -> None:
        self.folder = Path(os.environ[HOME_VARIABLE], secrets.token_hex(4))
        self.incoming = self.folder / INCOMING
        self.incoming.mkdir(parents=True)
        atexit.register(shutil.rmtree, self.folder, ignore_errors=True)

    def address(self, path: Path) -> str:
        """Where the browser finds a `path` in this workspace."""
        return f"{ROUTE}/{quote(path.relative_to(self.folder.parent).as_posix())}"

    def shortened(self, message: str) -> str:
        """A `message` without the way to this workspace, which means nothing to the user."""
        return re.sub(re.escape(f"{self.folder}{os.sep}") + r"\w+[/\\]", "", message)

    def accept(self, name: str, folder: Path, is_correction: bool) -> str:
        """Move an upload into `folder`, and return its name there.

        It overwrites only if it `is_correction`, since two lines may each have a claims.csv.
        """
        upload = self.incoming / name
        numbered = (upload.with_stem(f"{upload.stem} ({n})").name for n in itertools.count(2))
        while not is_correction and _holds_another(folder / name, upload):
            name = next(numbered)
        upload.replace(folder / name)
        return name


def _holds_another(path: Path, upload: Path) -> bool:
    return path.exists() and not filecmp.cmp(path, upload, shallow=False)
