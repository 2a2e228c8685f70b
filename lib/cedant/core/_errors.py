"""The two ways in which Cedant objects."""


class InputError(ValueError):
    """An argument, file or scenario cannot be used. The message says where and why."""


class AccuracyWarning(UserWarning):
    """A figure is less accurate than the engine's tolerance, or could not be checked."""
