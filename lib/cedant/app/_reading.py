"""The panel beside the form: what was found in the files, and what is still to be settled."""

import re
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from cedant.app._typed import spelled
from cedant.app._widgets import button, styled
from cedant.core import InputError
from cedant.display.html import bullets, element
from cedant.display.source import describe_source
from cedant.files.scenario import parse_yaml
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source
from cedant.studies.commands.check import read_files
from cedant.studies.commands.choices import columns_of, mentions, nested, settled
from cedant.studies.study import study_named

Keys = Mapping[str, Any]
_TITLE = "<h3>What was read</h3>"
# A message names the key that would change the reading, as in `hidden_rows: skip`.
_REMEDY = re.compile(r"`([a-z_]+: [^`]+)`")
_PLACEHOLDER = re.compile(r"\bHEADER\b|\.\.\.")


class Reader:
    """Reads the files after each change to the form, in the background, as ``cedant check`` does.

    Parameters
    ----------
    folder
        Where the files are.
    on_answer
        Called with the scenario's new keys, when the user has settled something here.
    on_refusal
        Called with the keys and the error, when the files cannot be used.
    """

    def __init__(
        self,
        folder: Path,
        on_answer: Callable[[Keys], None],
        on_refusal: Callable[[Keys, Exception], None],
    ) -> None:
        self._folder, self._on_answer, self._on_refusal = folder, on_answer, on_refusal
        self._background = ThreadPoolExecutor(1)
        self._wanted: Keys | None = None
        self.widget = styled(widgets.VBox(), "reading", "cedant")
        self.wait()

    def wait(self) -> None:
        """Show nothing until the form is fit to be read."""
        self._wanted = None
        self._show(_text("Your columns and totals appear here once the form is complete."))

    def read(self, keys: Keys) -> None:
        """Read the files that these `keys` name, unless others come first."""
        self._wanted = keys
        self._show(_text("Reading…"))
        self._background.submit(self._read, keys)

    def _read(self, keys: Keys) -> None:
        if keys is not self._wanted:
            return
        refusal = None
        try:
            reading = read_files(keys, self._folder, "The form")
            parts = [_notice(each, self._remedies(keys, each)) for each in reading.warnings]
            parts += map(_source, reading.sources)
        except Exception as error:  # in the background, any other would go unseen
            if isinstance(error, AmbiguityError) and error.choices:
                parts = [_notice(str(error), [self._answers(keys, error)])]
            else:
                refusal = error
                # Said here too, since its field may be out of sight and a button is only one way.
                parts = [_notice(str(error), self._remedies(keys, str(error)))]
        with suppress(InputError):  # the main file cannot be opened, which has been said
            parts += self._column_chooser(keys)
        if keys is self._wanted:
            self._show(*parts or [_text("This scenario needs no file.")])
            if refusal:
                self._on_refusal(keys, refusal)

    def _show(self, *parts: Any) -> None:
        self.widget.children = [widgets.HTML(_TITLE), *parts]

    def _answers(self, keys: Keys, question: AmbiguityError) -> Any:
        labels = ["Choose…", *map(spelled, question.choices)]
        answers = widgets.Dropdown(description="Your answer", options=labels)

        def on_choice(change: Any) -> None:
            answer = nested(question.key, question.choices[change.new - 1])
            self._on_answer(settled(keys, question.file, answer))

        answers.observe(on_choice, "index")
        return answers

    def _remedies(self, keys: Keys, message: str) -> list[Any]:
        files = [each.file for each in mentions(keys, message)]
        return [
            button(f"Set {remedy}", partial(self._on_answer, changed))
            for remedy in dict.fromkeys(_REMEDY.findall(message))
            if (changed := _remedied(keys, remedy, files))
        ]

    def _column_chooser(self, keys: Keys) -> list[Any]:
        found = columns_of(keys, self._folder)
        if found is None:
            return []
        header = widgets.Dropdown(description="Read", options=found.headers, value=None)
        field = widgets.Dropdown(description="as", options=found.fields, value=None)

        def use() -> None:
            if header.value and field.value:
                self._on_answer(settled(keys, found.file, {"columns": {field.value: header.value}}))

        row = styled(widgets.HBox([header, field, button("Use this column", use)]), "use-column")
        return [_text(f"Is a column of {found.file} missed or mistaken?"), row]


def _remedied(keys: Keys, remedy: str, files: list[str]) -> Keys | None:
    """The keys with a `remedy` beside one of the `files` or else at the top, if it fits either."""
    if _PLACEHOLDER.search(remedy):
        return None
    with suppress(InputError):
        answer = parse_yaml(remedy, "A message")
        for changed in [*(settled(keys, file, answer) for file in files[:1]), {**keys, **answer}]:
            with suppress(InputError):
                study_named(keys["study"]).scenario.checked(changed, "The form")
                return changed
    return None


def _notice(text: str, controls: list[Any]) -> Any:
    return styled(widgets.VBox([widgets.HTML(bullets([text])), *controls]), "notice")


def _source(source: Source) -> Any:
    return widgets.HTML(describe_source(asdict(source))._repr_html_())


def _text(words: str) -> Any:
    return widgets.HTML(element("p", words))
