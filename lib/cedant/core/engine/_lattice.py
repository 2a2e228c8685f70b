"""The former name of `lattice`."""

from cedant.core.engine.lattice import *  # noqa: F403
