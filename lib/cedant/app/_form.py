"""A study's form, built from its keys: a field for each, in groups that follow the scenario."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import ipywidgets as widgets

from cedant.app._typed import from_text, spelled, to_text
from cedant.app._widgets import button, folded, styled, upload
from cedant.core import InputError
from cedant.display.html import bullets, element
from cedant.studies.keys import Location, ScenarioError
from cedant.studies.outline import Key, main_and_others, main_within


@dataclass(frozen=True)
class Hooks:
    """What a form needs of its page.

    Attributes
    ----------
    changed
        Called when the user has changed anything.
    accept
        Takes an upload's name and whether it corrects a file of that name. Gives the name to use.
    upload_address
        Where the browser sends a file.
    """

    changed: Callable[[], None]
    accept: Callable[[str, bool], str]
    upload_address: str


class Part:
    """A piece of a form, which stands for one value of the scenario."""

    widget: Any

    def __init__(self) -> None:
        self._message = styled(widgets.HTML(), "message")

    def get(self, location: Location = ()) -> Any:
        """The value at this `location`, or None if nothing has been entered."""
        raise NotImplementedError

    def set(self, value: Any) -> None:
        """Show a `value`, or with None nothing."""
        raise NotImplementedError

    def children(self) -> Mapping[Any, "Part"]:
        """The parts within this one, by key or by position."""
        return {}

    def walk(self, location: Location = ()) -> Iterator[tuple[Location, "Part"]]:
        """This part and all within it, each with its location."""
        yield location, self
        for step, child in self.children().items():
            yield from child.walk((*location, step))

    def complain(self, location: Location, problem: str) -> None:
        """Show a `problem` beside the part that is nearest to its `location`."""
        if location and location[0] in self.children():
            self.children()[location[0]].complain(location[1:], problem)
            return
        steps = (f"Item {step + 1}" if isinstance(step, int) else step for step in location)
        text = ": ".join([*steps, problem])
        self._message.value = f'<div class="problem">{bullets([text])}</div>'

    def refresh(self) -> None:
        """Bring the part up to date with a change, by removing its messages."""
        self._message.value = ""
        for child in self.children().values():
            child.refresh()

    def is_blank(self) -> bool:
        """Whether nothing has been entered."""
        return all(child.is_blank() for child in self.children().values())


class Field(Part):
    """One key, as a list to choose from or a box to type in."""

    def __init__(self, key: Key, hooks: Hooks) -> None:
        super().__init__()
        self._key, self._hooks = key, hooks
        self._input = _input_for(key)
        self._input.observe(self._on_change, "value")
        parts = [self._input, self._message, _help(key)]
        if key.is_file:
            parts.insert(
                1, upload("Drop a file here, or choose one", hooks.upload_address, self._take)
            )
        self.widget = styled(widgets.VBox(parts), "field", f"key-{key.name}")

    def get(self, location: Location = ()) -> Any:
        if self._key.choices:
            return (None, *self._key.choices)[self._input.index]
        try:
            return from_text(self._key, self._input.value)
        except InputError as error:
            raise ScenarioError({location: str(error)}, "The form") from None

    def set(self, value: Any) -> None:
        if self._key.choices:
            self._input.index = (None, *self._key.choices).index(value)
        else:
            self._input.value = to_text(self._key, value)

    def is_blank(self) -> bool:
        return not (self._input.index if self._key.choices else self._input.value.strip())

    def _on_change(self, _: Any) -> None:
        if isinstance(self._input, widgets.Textarea):
            self._input.rows = self._input.value.count("\n") + 1
        self._hooks.changed()

    def _take(self, name: str) -> None:
        is_correction = (
            re.search(rf"(^|: ){re.escape(name)}($|[,}}\n])", self._input.value) is not None
        )
        name = self._hooks.accept(name, is_correction)
        if not is_correction:
            self.set(name)
        self._hooks.changed()


class Group(Part):
    """A mapping. If it has `main` keys, the others are folded away."""

    def __init__(
        self, keys: Sequence[Key], main: Sequence[str], hooks: Hooks, of: str = ""
    ) -> None:
        super().__init__()
        self._parts = {key.name: _part_for(key, main_within(key, main), hooks) for key in keys}
        first, others = main_and_others(keys, main) if main else (list(keys), [])
        sections = {
            f"More assumptions{of}": [key for key in others if not key.is_file_option],
            "How to read the file": [key for key in others if key.is_file_option],
        }
        self._folds = [
            (title, hidden, folded(title, self._widgets(hidden)))
            for title, hidden in sections.items()
            if hidden
        ]
        folds = [fold for *_, fold in self._folds]
        self.widget = widgets.VBox([self._message, *self._widgets(first), *folds])

    def _widgets(self, keys: Sequence[Key]) -> list[Any]:
        return [self._parts[key.name].widget for key in keys]

    def get(self, location: Location = ()) -> Any:
        values = {name: part.get((*location, name)) for name, part in self._parts.items()}
        return {name: value for name, value in values.items() if value is not None} or None

    def set(self, value: Any) -> None:
        for name, part in self._parts.items():
            part.set((value or {}).get(name))

    def children(self) -> Mapping[Any, Part]:
        return self._parts

    def complain(self, location: Location, problem: str) -> None:
        for _, hidden, fold in self._folds:
            if location[:1] in [(key.name,) for key in hidden]:
                fold.selected_index = 0
        super().complain(location, problem)

    def refresh(self) -> None:
        # A folded value, perhaps left from the example, must not change the answer unseen.
        for title, hidden, fold in self._folds:
            given = [key.label for key in hidden if not self._parts[key.name].is_blank()]
            fold.titles = [f"{title} (set: {', '.join(given)})" if given else title]
        super().refresh()


class Repeated(Part):
    """A list of mappings, such as the lines of business, which the user adds to and takes from."""

    def __init__(self, key: Key, main: Sequence[str], hooks: Hooks) -> None:
        super().__init__()
        self._key, self._main, self._hooks = key, main, hooks
        self._noun = key.label.lower().removesuffix("s")
        self._items: dict[Group, Any] = {}
        self._list = widgets.VBox()
        add = button(f"Add a {self._noun}", lambda: self._resize(len(self._items) + 1))
        self.widget = _titled(key, [self._message, self._list, add])
        self.set(None)

    def get(self, location: Location = ()) -> Any:
        values = [item.get((*location, position)) for position, item in enumerate(self._items)]
        # An empty item keeps its place, so that each message finds its own.
        return [value or {} for value in values] if any(values) else None

    def set(self, value: Any) -> None:
        values = value or [None] * self._key.required
        self._resize(len(values))
        for item, each in zip(self._items, values, strict=True):
            item.set(each)

    def children(self) -> Mapping[Any, Part]:
        return dict(enumerate(self._items))

    def _resize(self, length: int) -> None:
        self._items = dict(list(self._items.items())[:length])
        while len(self._items) < length:
            item = Group(self._key.within, self._main, self._hooks, f" for this {self._noun}")
            remove = button(f"Remove this {self._noun}", partial(self._remove, item))
            self._items[item] = styled(widgets.VBox([item.widget, remove]), "item")
        self._list.children = list(self._items.values())

    def _remove(self, item: Group) -> None:
        del self._items[item]
        self._resize(len(self._items))
        self._hooks.changed()


def _part_for(key: Key, main: Sequence[str], hooks: Hooks) -> Part:
    if key.is_list_of_mappings:
        return Repeated(key, main, hooks)
    if key.is_mapping:
        group = Group(key.within, main, hooks)
        group.widget = _titled(key, [group.widget])
        return group
    return Field(key, hooks)


def _input_for(key: Key) -> Any:
    if key.choices:
        default = "By default" + ("" if key.default is None else f": {spelled(key.default)}")
        return widgets.Dropdown(
            description=key.label, options=[default, *map(spelled, key.choices)]
        )
    example = "" if key.example is None else f"such as {to_text(key, key.example)}"
    box = widgets.Textarea if key.takes_mapping else widgets.Text
    return box(
        description=key.label,
        placeholder=to_text(key, key.default) or example.replace("\n", ", ") or "\u200b",
        continuous_update=False,
        **({"rows": 1} if key.takes_mapping else {}),
    )


def _help(key: Key) -> Any:
    return styled(widgets.HTML(element("p", key.description)), "help")


def _titled(key: Key, children: Sequence[Any]) -> Any:
    title = widgets.HTML(element("h3", key.label))
    return styled(widgets.VBox([title, _help(key), *children]), "section", f"key-{key.name}")
