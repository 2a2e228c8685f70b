"""A Sphinx extension that runs the notebooks on every core, which jupyter-book has no flag for."""

import os

from sphinx.application import Sphinx

# Neither keeps anything while pages are read, but neither says so.
UNDECLARED = ("sphinx-mathjax-offline", "sphinx_multitoc_numbering")


def use_every_core(app: Sphinx) -> None:
    app.parallel = os.cpu_count() or 1
    for name in app.extensions.keys() & UNDECLARED:
        app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", use_every_core)
    return {"parallel_read_safe": True}
