"""The page: choose a study, give it files and assumptions, and read the report."""

import re
import shutil
from collections.abc import Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets

from cedant.app._form import Group, Hooks
from cedant.app._reading import Reader
from cedant.app._running import Runner
from cedant.app._widgets import button, styled, upload
from cedant.app._workspace import Workspace
from cedant.core import InputError
from cedant.files import read_scenario
from cedant.files.tables.options import AmbiguityError
from cedant.studies.commands.choices import mentions
from cedant.studies.commands.new import SCENARIO, example_files
from cedant.studies.commands.scenario_text import scenario_text
from cedant.studies.keys import ScenarioError
from cedant.studies.outline import outline
from cedant.studies.study import STUDIES, study_named

_WELCOME = (
    "<h1>Cedant</h1><p>How much of each risk to keep, worked out from your own spreadsheets. "
    "They never leave this computer.</p><h2>1. Choose a study</h2>"
)


def page() -> Any:
    """The whole page, as a widget. Each study keeps what was entered while another is on show."""
    workspace, opened = Workspace(), {}
    options = [(f"{name.capitalize()}\n{study_named(name).question}", name) for name in STUDIES]
    chooser = styled(widgets.RadioButtons(options=options, value=None), "studies")
    body = widgets.VBox()

    def on_choice(change: Any) -> None:
        if change.new not in opened:
            opened[change.new] = _StudyPage(change.new, workspace)
        body.children = [opened[change.new].widget]

    chooser.observe(on_choice, "value")
    return styled(widgets.VBox([widgets.HTML(_WELCOME), chooser, body]), "app")


class _StudyPage:
    """One study's form, with what was read from its files beside it, and its report beneath."""

    def __init__(self, name: str, workspace: Workspace) -> None:
        self._name, self._study, self._workspace = name, study_named(name), workspace
        self._folder = workspace.folder / name
        self._folder.mkdir()
        self._filling = True
        address = workspace.address(workspace.incoming)
        hooks = Hooks(self._on_change, self._accept, address)
        self._form = Group(outline(self._study.scenario), self._study.main_keys, hooks)
        self._reader = Reader(self._folder, on_answer=self._fill, on_refusal=self._complain)
        self._runner = Runner(workspace, on_run=self._run)
        self._filling = False

        example = button("Use the example", self._use_example)
        saved = upload("Open a saved scenario", address, self._open_scenario)
        starts = styled(widgets.HBox([example, saved, button("Clear", self._clear)]), "starts")
        self._inputs = styled(
            widgets.HBox([widgets.VBox([starts, self._form.widget]), self._reader.widget]), "inputs"
        )
        heading = widgets.HTML("<h2>2. Give your files and assumptions</h2>")
        second_step = widgets.VBox([heading, self._inputs, self._runner.bar])
        self.widget = widgets.VBox([second_step, self._runner.results])

    def _accept(self, name: str, is_correction: bool) -> str:
        return self._workspace.accept(name, self._folder, is_correction)

    def _use_example(self) -> None:
        for path in example_files(self._name):
            shutil.copyfile(path, self._folder / path.name)
        self._fill(read_scenario(self._folder / SCENARIO))

    def _clear(self) -> None:
        self._fill({})
        self._form.refresh()  # an empty form has done nothing wrong

    def _open_scenario(self, name: str) -> None:
        try:
            keys = read_scenario(self._workspace.incoming / name)
            if keys.get("study") != self._name:
                raise InputError(f"{name} is not a scenario of the {self._name} study.")
            self._study.scenario.checked(keys, name)
        except InputError as error:
            self._form.complain((), self._workspace.shortened(str(error)))
        else:
            self._fill(keys)

    def _fill(self, keys: Mapping[str, Any]) -> None:
        self._filling = True
        try:
            self._form.set(keys)
        finally:
            self._filling = False
        self._on_change()

    def _on_change(self) -> None:
        if self._filling:
            return
        self._runner.mark_outdated()
        if keys := self._checked_keys():
            self._reader.read(keys)
        else:
            self._reader.wait()

    def _checked_keys(self) -> dict[str, Any] | None:
        """The form's keys, or None once the problem with each is shown beside its field."""
        self._form.refresh()
        try:
            keys = {"study": self._name, **(self._form.get() or {})}
            self._study.scenario.checked(keys, "The form")
        except ScenarioError as error:
            for location, problem in error.problems.items():
                if missing := re.fullmatch(r'the key "(\w+)" is missing\.', problem):
                    location, problem = (*location, missing[1]), "This is needed."
                problem = re.sub(r"^(must|lists|is)\b", r"This \1", problem)
                self._form.complain(location, problem[0].upper() + problem[1:])
            return None
        return keys

    def _complain(self, keys: Mapping[str, Any], error: Exception) -> None:
        """Show an `error` of the files or the run beside the field that it speaks of."""
        message = str(error) if isinstance(error, InputError) else f"Cedant failed: {error!r}"
        places = [each.location for each in mentions(keys, message)]
        if isinstance(error, AmbiguityError) and places:
            beside_the_file = (*places[0][:-1], error.key[0])
            places = [place for place, _ in self._form.walk() if place == beside_the_file] + places
        at_fault = [(name,) for name in keys if f"`{name}`" in message]
        self._form.complain([*at_fault, *places, ()][0], self._workspace.shortened(message))

    def _run(self) -> None:
        if self._runner.is_running:  # a double click
            return
        if not (keys := self._checked_keys()):
            self._runner.say("Mend what is marked in red, then run again.", "problem")
            return
        (self._folder / SCENARIO).write_text(scenario_text(keys), encoding="utf-8")
        self._inputs.add_class("locked")
        self._runner.start(self._folder / SCENARIO, partial(self._on_end, keys))

    def _on_end(self, keys: Mapping[str, Any], refusal: str) -> None:
        self._inputs.remove_class("locked")
        if refusal:
            self._complain(keys, InputError(refusal))
