"""A Sphinx extension that runs the notebooks on every core, which jupyter-book has no flag for."""

import os

from sphinx.application import Sphinx


def use_every_core(app: Sphinx) -> None:
    app.parallel = os.cpu_count() or 1
    # Offline MathJax, numbering and LaTeX keep nothing while pages are read, but do not say so.
    for extension in app.extensions.values():
        if extension.parallel_read_safe is None:
            extension.parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", use_every_core)
    return {"parallel_read_safe": True}
