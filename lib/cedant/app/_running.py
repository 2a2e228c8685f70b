"""The last step of the page: run with a progress bar, stop, and show the results."""

import atexit
import contextlib
import json
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets
import psutil

from cedant.app import _worker
from cedant.app._widgets import button, styled
from cedant.app._workspace import Workspace
from cedant.display.html import element


class Runner:
    """Runs one scenario at a time, in a process of its own so that it can be stopped at once.

    Attributes
    ----------
    bar, results
        The widgets: the buttons with the progress, and the report with its downloads.
    """

    def __init__(self, workspace: Workspace, on_run: Callable[[], None]) -> None:
        self._workspace = workspace
        self._process: psutil.Popen | None = None
        self._runs, self._is_current = 0, False
        self._run = styled(button("Run", on_run), "primary")
        self._stop = button("Stop", self.stop)
        self._progress = widgets.FloatProgress(max=1)
        self._status = styled(widgets.HTML(), "status")
        self.bar = styled(widgets.HBox([self._run, self._status]), "run-bar")
        self.results = styled(widgets.HTML(), "results")
        atexit.register(self.stop)

    @property
    def is_running(self) -> bool:
        """Whether a run has started, and has neither ended nor been stopped."""
        return self._process is not None

    def say(self, text: str, style: str = "") -> None:
        """Show `text` beside the button."""
        self._status.value = element("span", text, style)

    def mark_outdated(self) -> None:
        """Tell the reader that the report on show is not for the form as it stands."""
        self._is_current = False
        self.results.add_class("outdated")
        self.say("")

    def start(self, scenario: Path, on_end: Callable[[str], None]) -> None:
        """Run `scenario`. `on_end` gets the message of what was wrong with it, or else ""."""
        self._runs, self._is_current = self._runs + 1, True
        out = self._workspace.folder / f"run-{self._runs}"
        command = [sys.executable, "-m", _worker.__name__, scenario, out]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self._process = psutil.Popen(command, stdin=subprocess.DEVNULL, **pipes)
        self._show_progress("Starting", 0)
        self.bar.children = [self._progress, self._stop, self._status]
        arguments = (self._process, scenario, out, on_end)
        threading.Thread(target=self._follow, args=arguments, daemon=True).start()

    def stop(self) -> None:
        """End the run, and the kernel that may be drawing its report."""
        process, self._process = self._process, None
        with contextlib.suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)] if process else []
            for each in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    each.kill()

    def _follow(
        self, process: psutil.Popen, scenario: Path, out: Path, on_end: Callable[[str], None]
    ) -> None:
        refusal, last_words = "", "it may have run out of memory"
        with process:
            for line in process.stdout:
                if line.startswith(b'{"doing"'):
                    self._show_progress(**json.loads(line))
                elif line.startswith(b'{"error"'):
                    refusal = json.loads(line)["error"]
                else:
                    last_words = line.decode(errors="replace").strip()
        stopped, self._process = self._process is None, None
        if process.wait() == 0:
            self._show_results(scenario, out)
        else:
            shutil.rmtree(out, ignore_errors=True)
            failure = self._workspace.shortened(refusal) or f"The run failed: {last_words}."
            self.say("Stopped." if stopped else failure, "" if stopped else "problem")
        self.bar.children = [self._run, self._status]
        on_end(refusal)

    def _show_progress(self, doing: str, share: float) -> None:
        self._progress.value = share
        self.say(f"{doing}…")

    def _show_results(self, scenario: Path, out: Path) -> None:
        report = out / _worker.RESULTS / "report.html"
        downloads = {
            "Report": report,
            "Workbook": report.with_name("results.xlsx"),
            "Scenario": Path(shutil.copy(scenario, out)),
            "Everything, with your files": out / _worker.ARCHIVE,
        }
        address = self._workspace.address
        links = (
            f'<a href="{address(path)}" download="{path.name}">{label}</a>'
            for label, path in downloads.items()
        )
        self.results.value = (
            "<h2>3. Read the report</h2>"
            '<p class="problem if-outdated">The form has changed since this report. Run again.</p>'
            f'<p class="downloads">Download: {" ".join(links)}</p>'
            f'<iframe title="Report" sandbox="allow-scripts" src="{address(report)}"></iframe>'
        )
        if self._is_current:
            self.results.remove_class("outdated")
        self.say("Done. Download what you want to keep: closing this page removes it.")
