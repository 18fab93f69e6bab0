"""YAML as plain text with line numbers.

No scalar is interpreted here, so `on`, `no` and `1e-4` stay what the user typed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from analytic.errors import ModelError, Place
from analytic.processes.edges import as_transition

_DEEPEST = 40
_MOST_ALIASED_NODES = 100_000
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(frozen=True)
class Node:
    """Text, a list of nodes or a mapping of text to nodes. The line of a mapping's value is that of its key."""

    value: "str | list[Node] | dict[str, Node]"
    line: int
    size: int = 1

    def plain(self) -> Any:
        """The value without the line numbers."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return self.value if isinstance(self.value, str) else [node.plain() for node in self.value]

    def line_of(self, place: Place) -> int:
        """The line of a part of the model, or of the nearest part around it that the file has."""
        if not place or isinstance(self.value, str):
            return self.line
        step = place[0]
        if isinstance(self.value, list):
            found = (node for index, node in enumerate(self.value) if step in (index, node.value))
        else:
            found = (node for key, node in self.value.items() if step in (key, as_transition(key)))
        child = next(found, None)
        return child.line_of(place[1:]) if child else self.line


def read_document(text: str, name: str) -> Node:
    """The one document in a file's text."""
    try:
        return _Builder(yaml.parse(text, _LOADER), name).document()
    except yaml.MarkedYAMLError as error:
        mark = (
            error.context_mark if error.context_mark and "simple key" in (error.context or "") else error.problem_mark
        )
        line = mark.line + 1 if mark else 1
        remedy = "Check the indentation (spaces, not tabs), the space after each colon, and the brackets"
        raise ModelError(f"this is not valid YAML: {error.problem}. {remedy}", location=f"{name}:{line}") from None
    except yaml.YAMLError:
        raise ModelError("this is not a text file: it holds control characters", location=name) from None


class _Builder:
    def __init__(self, events: Iterator[Any], name: str) -> None:
        self._events = events
        self._name = name
        self._anchors: dict[str, Node] = {}
        self._aliased = 0

    def document(self) -> Node:
        root = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                if root is not None:
                    raise self._error(event, "a model file holds one document, and a second one starts here")
                root = self._node(event, 0, in_brackets=False)
        if root is None or not root.value:
            raise ModelError("the file is empty. A model starts with its kind, as in kind: ctmc", location=self._name)
        return root

    def _node(self, event: Any, depth: int, in_brackets: bool) -> Node:
        line = event.start_mark.line + 1
        if depth > _DEEPEST:
            raise self._error(event, f"the file is nested more than {_DEEPEST} deep")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if isinstance(event, yaml.ScalarEvent):
            if in_brackets and not event.style and event.value.count("(") > event.value.count(")"):
                remedy = "Inside [...] or {...} a comma ends a value, so put the whole of it in quotes"
                raise self._error(event, f'"{event.value}" is not closed. {remedy}')
            node = Node(event.value, line)
        else:
            children = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                children.append(self._node(child, depth + 1, bool(event.flow_style)))
            value = children if isinstance(event, yaml.SequenceStartEvent) else self._mapping(children)
            node = Node(value, line, 1 + sum(child.size for child in children))
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _alias(self, event: Any) -> Node:
        if event.anchor not in self._anchors:
            raise self._error(event, f"the alias *{event.anchor} refers to no earlier anchor")
        self._aliased += self._anchors[event.anchor].size
        if self._aliased > _MOST_ALIASED_NODES:
            raise self._error(event, f"the aliases expand to more than {_MOST_ALIASED_NODES} values")
        return self._anchors[event.anchor]

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        mapping: dict[str, Node] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            location = f"{self._name}:{key.line}"
            if not isinstance(key.value, str):
                raise ModelError("a key must be plain text", location=location)
            if key.value in mapping:
                message = f'"{key.value}" is given twice, first on line {mapping[key.value].line}. Keep one of them'
                raise ModelError(message, location=location)
            mapping[key.value] = Node(node.value, key.line, node.size)
        return mapping

    def _error(self, event: Any, message: str) -> ModelError:
        return ModelError(message, location=f"{self._name}:{event.start_mark.line + 1}")
