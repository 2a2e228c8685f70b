"""An output folder whose files appear together or not at all."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from cedant.core import InputError
from cedant.files.output.scratch import abandoned, scratch

_STAGE = ".cedant-"
_EARLIER = "earlier-"
# Unless told otherwise, Windows allows a path of 260 characters. Our own names take up to 50.
_LONG_PATH = 210


@contextlib.contextmanager
def staged(folder: Path, names: Sequence[str], inputs: Iterable[Path]) -> Iterator[Path]:
    """Yield a place to write some of `names`; if all goes well, they replace those in `folder`.

    Any of `names` that was not written this time is removed, since it would be out of date.
    None may be one of the `inputs`.
    """
    created = []
    try:
        _refuse_clashes(folder, names, list(inputs))
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        _clear_killed_runs(folder)
        with scratch(folder, _STAGE) as stage:
            yield stage
            _swap(stage, folder, names)
    except OSError as error:
        raise InputError(_explained(error, folder, names)) from None
    finally:
        for path in created:
            with contextlib.suppress(OSError):  # it is not empty, so the run succeeded
                path.rmdir()


def relative(path: Path, folder: Path) -> str:
    """The way to `path` from `folder`, as a file written there should give it on any system."""
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on Windows, another drive
        return path.resolve().as_posix()


def _refuse_clashes(folder: Path, names: Sequence[str], inputs: Sequence[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for --out.")
    for target in filter(Path.exists, (folder / name for name in names)):
        if target.is_dir():
            raise InputError(f"{target} is a folder, and in the way. Choose another --out.")
        if any(target.samefile(path) for path in inputs):
            raise InputError(f"{target} is an input, and would be replaced. Choose another --out.")
        # Windows refuses this while Excel holds the file. Better to learn that before the work.
        target.replace(target)


def _clear_killed_runs(folder: Path) -> None:
    for stage in abandoned(folder, _STAGE):
        # A run that was killed in mid-swap holds the only copy of an earlier result.
        for earlier in stage.glob(f"{_EARLIER}*"):
            if not (home := folder / earlier.name.removeprefix(_EARLIER)).exists():
                earlier.replace(home)
        shutil.rmtree(stage, ignore_errors=True)


def _swap(stage: Path, folder: Path, names: Sequence[str]) -> None:
    """Move the old files out and the new ones in, undoing it all if any move fails."""
    moves = [(folder / name, stage / f"{_EARLIER}{name}") for name in names]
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


def _explained(error: OSError, folder: Path, names: Sequence[str]) -> str:
    culprit = Path(error.filename or folder)
    if isinstance(error, PermissionError) and culprit in (folder / name for name in names):
        return (
            f"{culprit} cannot be replaced. If it is open in Excel, close it and run again, or "
            "choose another --out. The earlier results are as they were."
        )
    hint = " Try a shorter path." if len(str(folder.absolute())) > _LONG_PATH else ""
    return f"Cannot write to {folder}: {error.strerror}.{hint}"
