"""Executing a notebook."""

import os
import signal
import sys

import nbformat
import pytest

from cedant.files.output.notebooks import execute


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_the_notebook_and_its_kernel(tmp_path):
    cells = [
        "import os, pathlib, time; pathlib.Path('kernel').write_text(str(os.getpid()))",
        f"os.kill({os.getpid()}, {signal.SIGINT:d}); time.sleep(1)",
        "pathlib.Path('finished').touch()",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbformat.write(notebook, tmp_path / "a.ipynb")
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a batch job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            execute(tmp_path / "a.ipynb")
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert not (tmp_path / "finished").exists()
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "kernel").read_text()), 0)
