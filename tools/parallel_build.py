"""A Sphinx extension that runs the notebooks on every core, which jupyter-book has no flag for."""

import os

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    app.parallel = os.cpu_count() or 1
    # It only copies files at the end, but does not declare itself safe.
    app.setup_extension("sphinx-mathjax-offline")
    app.extensions["sphinx-mathjax-offline"].parallel_read_safe = True
    return {"parallel_read_safe": True}
