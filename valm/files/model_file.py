"""Model files. This module checks their shape; what the values mean is checked by the models themselves."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from analytic import CTMC, DTMC, Automaton, SemiMarkov
from analytic.errors import ModelError, Place, ValmError, unknown, within
from analytic.model import Model
from analytic.state_space import States
from valm.files.document import read_document
from valm.files.text import read_text
from valm.systems.system import System

FORMAT = "1"

_Shape = Callable[[Any, Place], Any]
"""Checks one value of a file, and returns it as the model's constructor takes it."""


def _text(value: Any, place: Place) -> str:
    if not isinstance(value, str):
        raise ModelError(f"{place[-1]} must be a single value, and not a list or a mapping", place)
    return value


def _list(value: Any, place: Place) -> list[str]:
    """A list of names or values. The brackets may be left out."""
    if isinstance(value, str):
        return [name.strip() for name in value.split(",") if name.strip()]
    if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
        raise ModelError(f"{place[-1]} must be a list, as in [a, b]", place)
    return value


def _mapping(shape: _Shape) -> _Shape:
    def read(value: Any, place: Place) -> dict[str, Any]:
        if value != "" and not isinstance(value, dict):
            raise ModelError(
                f'{place[-1]} must hold lines of the form "name: value", with a space after the colon', place
            )
        return {key: shape(each, (*place, key)) for key, each in (value or {}).items()}

    return read


def _text_or_mapping(value: Any, place: Place) -> Any:
    return _mapping(_text)(value, place) if isinstance(value, dict) else _text(value, place)


def _parameters(value: Any, place: Place) -> dict[str, str | None]:
    given = dict.fromkeys(_list(value, place), "") if isinstance(value, list) else _mapping(_text)(value, place)
    return {name: None if default in ("", "~", "null") else default for name, default in given.items()}


def _system_states(value: Any, place: Place) -> int | list[str]:
    return int(value[:12]) if isinstance(value, str) and value.isdecimal() else _list(value, place)


def _component(value: Any, place: Place) -> Any:
    """An inline model is kept as it is, to be read as a file of its own would be."""
    if isinstance(value, dict):
        shapes: dict[str, _Shape] = {"model": lambda model, _: model, "levels": _mapping(_text)}
        return {key: shapes.get(key, _component)(each, (*place, key)) for key, each in value.items()}
    return _list(value, place) if isinstance(value, list) else value


def _operation(value: Any, place: Place) -> Any:
    shapes: dict[str, _Shape] = {"arguments": _list, "outcomes": _mapping(_text)}
    return _mapping(lambda each, at: shapes.get(str(at[-1]), _text)(each, at))(value, place)


_COMMON: dict[str, _Shape] = {"title": _text, "parameters": _parameters, "up": _list}
_PROCESS = _COMMON | {
    "initial": _text_or_mapping,
    "sets": _mapping(_list),
    "rewards": _mapping(_mapping(_text)),
}
_CHAIN = _PROCESS | {"states": _list, "transitions": _mapping(_text)}
_AUTOMATON = _PROCESS | {"table": _mapping(_text), "error": _text, "on_error": _text}
_SYSTEM = _COMMON | {"states": _system_states, "components": _mapping(_component), "structure": _text}
_SYSTEM |= {"operations": _mapping(_operation)}
_KINDS: dict[str, tuple[Callable[..., Model], Mapping[str, _Shape], tuple[str, ...]]] = {
    "ctmc": (CTMC, _CHAIN, ("transitions",)),
    "dtmc": (DTMC, _CHAIN, ("transitions",)),
    "semi-markov": (SemiMarkov, _CHAIN | {"transitions": _mapping(_text_or_mapping)}, ("transitions",)),
    "automaton": (Automaton, _AUTOMATON, ("table", "error")),
    "system": (System, _SYSTEM, ("components", "structure")),
}


class ModelFile:
    """A file, and the means to point an error about its model at the right line."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self._path = Path(path)
        self._root = read_document(read_text(self._path), str(self._path))

    def model(self, **overrides: Any) -> Model:
        """The model, with the given keys of the file replaced unless they are None."""
        replaced = {key: value for key, value in overrides.items() if value is not None}
        with self.locating(*replaced):
            constructor, arguments = _read(self._root.plain(), replaced)
            built: dict[str, Model] = {}
            for name, component in arguments.get("components", {}).items():
                if isinstance(component, dict) and "model" in component:
                    if (key := repr(component["model"])) not in built:
                        with within(("components", name, "model"), f"the component {name}"):
                            built[key] = self._included(component["model"], arguments.get("parameters"))
                    component["model"] = built[key]
            return constructor(**arguments)

    def _included(self, given: Any, outer: Mapping[str, str | None] | None) -> Model:
        """A component's process, inline or by a path from this file. It sees the system's parameters."""
        if isinstance(given, str):
            file = ModelFile(self._path.parent / given)
            with file.locating():
                return _process(file._root.plain(), outer)
        return _process(given, outer)

    @contextmanager
    def locating(self, *elsewhere: str) -> Iterator[None]:
        """Give the errors about a part of the model its file and line, unless that key was given `elsewhere`."""
        try:
            yield
        except ValmError as error:
            if error.place and error.place[0] not in elsewhere and not error.location:
                error.location = f"{self._path}:{self._root.line_of(error.place)}"
            raise


def load(path: str | PathLike[str], *, initial: States = None, up: States = None) -> Any:
    """The model in a file: a process or a `System`. `initial` and `up` replace the file's.

    >>> load("examples/radio_station.yaml").measure("steady(searching)").decimal(6)
    '0.494389'
    """
    return ModelFile(path).model(initial=initial, up=up)


def _process(content: Any, outer: Mapping[str, str | None] | None) -> Model:
    constructor, arguments = _read(content, {})
    if constructor is System:
        raise ModelError("a component's model must be a process, and not a system", ("kind",))
    if outer is not None:
        own = arguments.get("parameters", {})
        arguments["parameters"] = own | {name: own.get(name) if x is None else x for name, x in outer.items()}
    return constructor(**arguments)


def _read(content: Any, overrides: Mapping[str, Any]) -> tuple[Callable[..., Model], dict[str, Any]]:
    """The constructor of a file's kind of model, and its arguments."""
    if not isinstance(content, dict):
        raise ModelError('a model file holds lines of the form "key: value", starting with kind: ctmc', ("kind",))
    if (version := _text(content.pop("format", FORMAT), ("format",))) != FORMAT:
        raise ModelError(
            f"the file is in format {version}, and this valm reads format {FORMAT}. Upgrade valm", ("format",)
        )
    if "kind" not in content:
        raise ModelError(f"the model has no kind. Add kind: and one of {', '.join(_KINDS)}", ("kind",))
    kind = _text(content.pop("kind"), ("kind",))
    if kind not in _KINDS:
        raise unknown("kind", kind, _KINDS, place=("kind",))
    constructor, shapes, required = _KINDS[kind]
    for key in overrides.keys() - shapes.keys():
        raise ModelError(f"a {kind} model has no {key} to replace")
    for key in content:
        if key not in shapes:
            raise unknown("key", key, ["kind", "format", *shapes], f"for a {kind} model", (key,))
    for key in required:
        if key not in content:
            raise ModelError(f"a {kind} model needs {key}", ("kind",))
    return constructor, {key: shapes[key](value, (key,)) for key, value in content.items()} | dict(overrides)
