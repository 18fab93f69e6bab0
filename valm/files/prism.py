"""PRISM models. Storm parses them and explores their states, in exact or parametric numbers, and solves nothing."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from analytic.errors import ModelError, ValmError, listing, within
from analytic.symbolic.conditions import typed
from analytic.symbolic.expression import TIME, ZERO, Expression, Number, add, as_integer
from analytic.symbolic.parser import as_expression
from analytic.symbolic.tidy import tidy
from valm.files.chains import Cells, chain_of
from valm.files.definition import Definition, Reading
from valm.files.text import read_text

_MOST_STATES = 1_000_000
_DEEPEST = 200


def read_prism(path: Path, reading: Reading) -> Definition:
    """The DTMC or CTMC in a file, with its labels as sets and its reward structures as rewards."""
    try:
        import stormpy
    except ImportError:
        raise ModelError('PRISM files need stormpy. In a clone of valm, run: pip install ".[prism]"') from None
    # Comments go, and so do the unusual spaces of text that was pasted from a page, which Storm refuses.
    plain = re.sub(r"//.*|[^\S\n ]", " ", read_text(path, reading.dialect.encoding))
    text, defaults = _prepared(plain, reading, path)
    with _storm(stormpy, path, text.count("\n") + 1 - len(reading.labels)), tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / "model.prism").write_text(text, encoding="utf-8")
        parse = partial(stormpy.parse_prism_program, copy, prism_compatibility=True, simplify=False)
        program = parse()
        if (kind := program.model_type.name.lower()) not in ("dtmc", "ctmc"):
            raise ModelError(f"this is an {kind.upper()}, whose choices are left open. Only a dtmc or a ctmc is solved")
        model, symbols = _explored(stormpy, parse, text, {**defaults, **reading.values})
        variables = _variables(model, text)
        found = _definition(model, kind, _names(model, variables), replace(reading, kind=kind), path)
    own = {name: defaults.get(name, "") for name in symbols}
    fixed = {each.name for each in program.constants} - {*symbols, TIME.name}
    content = found.content | {
        "parameters": own,
        "title": f"{path.name}, in the states ({','.join(x.name for x in variables)})",
    }
    return replace(found, content=content, fixed=frozenset(fixed))


def _prepared(text: str, reading: Reading, path: Path) -> tuple[str, dict[str, str]]:
    """The text with the further labels, and with the constants that the user names left undefined; and their values."""
    depth = 0
    for sign in re.findall("[()]", text):
        if (depth := depth + (1 if sign == "(" else -1)) > _DEEPEST:
            raise ModelError(f"brackets are nested more than {_DEEPEST} deep", location=str(path))
    defaults = {}
    for name in {*reading.symbols, *reading.values}:
        if found := re.search(rf"\b(?:const|rate|prob)\s+(?:\w+\s+)?{re.escape(name)}\s*(=([^;]*));", text):
            if name not in reading.values and re.search(r"(?<![\d.])[A-Za-z_]", found[2]):
                raise ModelError(
                    f"{name} is defined by other constants. Give it a value with --set", location=str(path)
                )
            text, defaults[name] = (
                text[: found.start(1)] + "\n" * found[1].count("\n") + text[found.end(1) :],
                found[2].strip(),
            )
    for name, condition in reading.labels.items():
        if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
            raise ModelError(f'"{name}" cannot name a label. Use Latin letters, digits and _')
        text += f'\nlabel "{name}" = {" ".join(condition.split())};'
    return text, defaults


@contextmanager
def _storm(stormpy: Any, path: Path, lines: int) -> Iterator[None]:
    """Storm's errors as ours. Its log would go to standard output."""
    level = stormpy.developer.get_log_level()
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    try:
        yield
    except ValmError as error:
        error.location = error.location or str(path)
        raise
    except (RuntimeError, ValueError, stormpy.exceptions.StormError) as error:
        message = re.sub(r"^\w+Exception: |\S*model\.prism", "", " ".join(str(error).split()))[:400].rstrip(" ^")
        line = re.search(r"(?:error at|line) (\d+)", message)
        location = str(path) if not line else f"{path}:{line[1]}" if int(line[1]) <= lines else "--label"
        raise ModelError(message, location=location) from None
    finally:
        stormpy.developer.set_log_level(level)


def _explored(stormpy: Any, parse: Callable[[], Any], text: str, values: dict[str, Any]) -> tuple[Any, list[str]]:
    """The model, and the constants that stay symbols. One that a guard or a function needs takes its value."""
    undefined = {each.name: each for each in parse().get_undefined_constants()}
    unused = {name for name in undefined if len(re.findall(rf"\b{name}\b", text)) == 1}
    symbols = [name for name, x in undefined.items() if x.type.is_rational and name not in (*unused, TIME.name)]
    if missing := [name for name in undefined if name not in (*symbols, *values, *unused)]:
        raise ModelError(
            f"the state space depends on {listing(missing)}. Give each a value, as in --set {missing[0]}=..."
        )

    def built(free: list[str]) -> Any:
        given = {name: _constant(stormpy, x, values.get(name, 0)) for name, x in undefined.items() if name not in free}
        ready = _instantiated(stormpy, parse(), given)
        if free and not ready.undefined_constants_are_graph_preserving:
            raise ModelError(f"the state space depends on {listing(free)}. Give a value with --set")
        _check_size(stormpy, _instantiated(stormpy, ready, dict.fromkeys(free, 0.0123)))
        options = stormpy.BuilderOptions().set_build_all_labels().set_build_all_reward_models()
        options.set_build_state_valuations().set_add_out_of_bounds_state()
        return stormpy.build_model[stormpy.RationalFunction if free else stormpy.Rational](ready, options=options)

    shaping = [name for name in symbols if name in values and _is_needed(name, text)]
    for fixed in dict.fromkeys([(), tuple(shaping), tuple(name for name in symbols if name in values)]):
        try:
            return built(free := [name for name in symbols if name not in fixed]), free
        except (ModelError, RuntimeError) as error:
            failure = error
    raise failure


def _instantiated(stormpy: Any, program: Any, values: dict[str, Any]) -> Any:
    found = stormpy.instantiate_constants(program, values)[0] if values else program
    return found.substitute_formulas().substitute_constants()


def _check_size(stormpy: Any, program: Any) -> None:
    """Only Storm's exploration in floats takes a limit, so one goes before the exact one."""
    storm = stormpy.developer
    limits, options = storm.ExplicitModelBuilderOptions[float](), stormpy.BuilderOptions()
    limits.exploration_state_limit = _MOST_STATES + 1
    builder = storm.make_explicit_model_builder[float](storm.SymbolicModelDescription(program), options, None, limits)
    if builder.build().nr_states > _MOST_STATES:
        raise ModelError(f"the model has more than {_MOST_STATES:,} states")


def _is_needed(name: str, text: str) -> bool:
    """Whether a constant stands in a guard, a label or a call, where a symbol will not do."""
    return bool(re.search(rf"\][^;]*\b{name}\b[^;]*->|label[^;]*\b{name}\b|\w\([^;)]*\b{name}\b", text))


def _constant(stormpy: Any, constant: Any, given: Any) -> Any:
    with within((), f"the value of {constant.name}"):
        if constant.type.is_boolean:
            if str(given).strip().lower() not in ("true", "false", "0", "1"):
                raise ModelError("it must be true or false")
            return str(given).strip().lower() in ("true", "1")
        value, whole = as_expression(given), constant.type.is_integer
        if not isinstance(value, Number) or (whole and (value.value.q != 1 or abs(value.value) > 2**62)):
            raise ModelError(f"it must be a {'whole' if whole else 'rational'} number, but is {typed(value)}")
        return as_integer(value) if whole else stormpy.Rational(str(value.value))


def _names(model: Any, variables: list[Any]) -> list[str]:
    """Each state by the values of its variables, as PRISM prints it."""
    if len(model.initial_states) != 1:
        raise ModelError(f"the model has {len(model.initial_states)} initial states. Give it one")
    if model.labeling.contains_label("out_of_bounds") and list(model.labeling.get_states("out_of_bounds")):
        raise ModelError("an update takes a variable out of its range")
    valuations = model.state_valuations
    columns = [valuations.get_values_states(each) for each in variables]
    names = [",".join(map(str, values)).lower() for values in zip(*columns, strict=True)]
    return [f"({name})" for name in names] if len(columns) > 1 else names or ["0"]


def _variables(model: Any, text: str) -> list[Any]:
    """In the order of their declarations. Those of a renamed module have none, and come last."""
    declared = {name: k for k, name in enumerate(re.findall(r"(\w+)\s*:\s*(?:\[|bool\b|int\b)", text))}
    own = (each for each in model.state_valuations.get_all_variables() if each.name != "_OutOfBoundsBit")
    return sorted(own, key=lambda each: (declared.get(each.name, len(declared)), each.index))


def _definition(model: Any, kind: str, names: list[str], reading: Reading, path: Path) -> Definition:
    exact = cache(lambda text: tidy(as_expression(text, ["pi"])))
    matrix = model.transition_matrix
    rows = {name: {names[x.column]: exact(str(x.value)) for x in matrix.get_row(k)} for k, name in enumerate(names)}
    sets = {name: [names[k] for k in model.labeling.get_states(name)] for name in sorted(model.labeling.get_labels())}
    sets = {name: x for name, x in sets.items() if name != "out_of_bounds" and (x or name != "deadlock")}
    rewards = {name or "reward": _reward(x, rows, kind, exact) for name, x in sorted(model.reward_models.items())}
    if kind == "ctmc":
        rows = {source: {j: x for j, x in row.items() if j != source} for source, row in rows.items()}
    found = chain_of(Cells(str(path), rows, {}, is_matrix=False), reading, "the model")
    content = {"initial": names[model.initial_states[0]], "sets": sets, "rewards": rewards}
    return replace(found, content=found.content | content | ({"up": ["up"]} if "up" in sets else {}))


def _reward(structure: Any, rows: dict[str, dict[str, Expression]], kind: str, exact: Any) -> dict[str, Expression]:
    """Storm gives the mean reward of leaving a state. Times the rate of leaving, it is earned per unit time there."""
    none = ["0"] * len(rows)
    staying = map(str, structure.state_rewards) if structure.has_state_rewards else none
    leaving = map(str, structure.state_action_rewards) if structure.has_state_action_rewards else none
    total = cache(
        lambda rate, lump, weights: tidy(exact(rate) + exact(lump) * (add(*weights) if kind == "ctmc" else 1))
    )
    amounts = {
        state: total(rate, lump, tuple(row.values()) if lump != "0" else ())
        for (state, row), rate, lump in zip(rows.items(), staying, leaving, strict=True)
    }
    return {state: amount for state, amount in amounts.items() if amount != ZERO}
