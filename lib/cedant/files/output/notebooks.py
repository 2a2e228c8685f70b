"""Executing a notebook, and saving it as a report."""

import asyncio
import os
import tempfile
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbconvert.filters import markdown2html

from cedant.files.output.page import image, write_page
from cedant.files.output.results import Result

SITE_ONLY = "site-only"
"""The tag of a study's cells that belong on the website but not in a user's report."""


def execute(
    path: Path,
    parameters: Mapping[str, Any] | None = None,
    environment: Mapping[str, str] | None = None,
) -> Any:
    """The notebook at `path`, run by this same Python whatever other kernels are installed."""
    notebook = nbformat.read(path, as_version=4)
    if parameters:
        tags = [cell.metadata.get("tags", ()) for cell in notebook.cells]
        lines = "".join(f"{name} = {value!r}\n" for name, value in parameters.items())
        cell = nbformat.v4.new_code_cell(f"# Parameters\n{lines}")
        cell.metadata.tags = ["injected-parameters"]
        notebook.cells.insert(1 + ["parameters" in each for each in tags].index(True), cell)
    client = NotebookClient(notebook, record_timing=False, coalesce_streams=True)
    client.create_kernel_manager().kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
    # The kernel's own chatter is not the user's concern: a failing cell raises here.
    with tempfile.TemporaryFile() as chatter:
        variables = {**os.environ, **(environment or {})}
        return _interruptible(client, cwd=str(path.parent), env=variables, stderr=chatter)


def _interruptible(client: NotebookClient, **kernel: Any) -> Any:
    """Execute off the main thread, where nbclient would turn Ctrl-C into a dead kernel."""
    stopped = threading.Event()

    def unless_stopped(**_: Any) -> None:
        if stopped.is_set():
            raise InterruptedError

    def run() -> Any:
        # Windows' own kind of loop cannot watch the kernel's sockets.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            return runner.run(client.async_execute(**kernel))

    client.on_cell_start = unless_stopped
    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(run).result()
        finally:
            stopped.set()


def write_report(folder: Path, notebook: Any, result: Result) -> None:
    """Write ``report.ipynb``, and ``report.html`` without the code."""
    notebook.cells = [c for c in notebook.cells if SITE_ONLY not in c.metadata.get("tags", ())]
    nbformat.write(notebook, folder / "report.ipynb")
    checksums = [f"{source['file']}: SHA-256 {source['sha256']}" for source in result.files]
    write_page(
        folder / "report.html",
        f"Cedant: the {result.study} study",
        (part for cell in notebook.cells for part in _parts(cell)),
        [f"Made by Cedant {result.version}. Every figure is in results.xlsx.", *checksums],
    )


def _parts(cell: Any) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield markdown2html(cell.source)
    for output in cell.get("outputs", ()):
        data = output.get("data", {})
        if "image/png" in data:
            yield image(data["image/png"], output.metadata.get("image/png", {}).get("alt", ""))
        elif "text/html" in data:
            yield data["text/html"]
