"""The two ways in which Cedant objects, and the hint it gives for a misspelt name."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """An argument, file or scenario cannot be used. The message says where and why."""


class AccuracyWarning(UserWarning):
    """A figure is less accurate than the engine's tolerance, or could not be checked."""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a `name` that is none of the `known` ones."""
    choices = sorted(known)
    close = difflib.get_close_matches(str(name).lower(), choices, n=1)
    hint = f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(choices)}."
    return f'unknown {kind} "{name}". {hint}'
