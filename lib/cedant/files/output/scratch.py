"""A working folder that is removed after use, or else by the next process to want one."""

import contextlib
import os
import platform
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def scratch(parent: Path, prefix: str, *, private: bool = False) -> Iterator[Path]:
    """Make a folder in `parent`, whose name says which machine and process own it.

    Unless it is `private`, it takes the permissions of `parent`: on Windows, a file that is moved
    out of a private folder stays closed to colleagues.
    """
    folder = parent / f"{prefix}{_machine()}-{os.getpid()}-{secrets.token_hex(2)}"
    folder.mkdir(0o700 if private else 0o777)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def abandoned(parent: Path, prefix: str) -> Iterator[Path]:
    """The working folders in `parent` whose process has ended.

    One from another machine, as on a shared drive, may be in use and is never among them.
    """
    for folder in parent.glob(f"{prefix}*"):
        name = folder.name.removeprefix(prefix)
        if owner := re.fullmatch(rf"{_machine()}-(\d+)-[0-9a-f]+", name):
            if not _running(int(owner[1])):
                yield folder
        elif re.fullmatch(r"[a-z0-9_]{8}", name):  # version 0.1 named no owner
            yield folder


def _machine() -> str:
    return f"{zlib.crc32(platform.node().encode()):08x}"


def _running(process_id: int) -> bool:
    import psutil  # most runs find no folder to ask about

    try:
        return psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
