"""An output folder whose files appear together or not at all."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from cedant.core import InputError


@contextlib.contextmanager
def staged(folder: Path, names: Sequence[str], inputs: Iterable[Path]) -> Iterator[Path]:
    """Yield a place to write some of `names`; if all goes well, they replace those in `folder`.

    Any of `names` that was not written this time is removed, since it would be out of date.
    """
    _refuse_clashes(folder, names, list(inputs))
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".cedant-", dir=folder))
        try:
            yield stage
            _swap(stage, folder, names)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        hint = " If a result is open in Excel, close it." * isinstance(error, PermissionError)
        raise InputError(f"Cannot write to {folder}: {error.strerror}.{hint}") from None
    finally:
        for path in created:
            with contextlib.suppress(OSError):  # it is not empty, so the run succeeded
                path.rmdir()


def _refuse_clashes(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for --out.")
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"{target} is a folder, and in the way. Choose another --out.")
        if target.exists() and any(target.samefile(path) for path in inputs):
            raise InputError(f"{target} is an input, and would be replaced. Choose another --out.")


def _swap(stage: Path, folder: Path, names: Sequence[str]) -> None:
    """Move the old files out and the new ones in, undoing it all if any move fails."""
    moves = [(folder / name, stage / f"earlier-{name}") for name in names]
    moves += [(stage / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            if source.exists():
                done.append((source, target))
                source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.replace(source)
        raise
