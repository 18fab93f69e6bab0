"""What a CTMC, a DTMC and a semi-Markov process share: their states, and the definition of each measure."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypedDict, overload

from analytic.errors import MeasureError, ModelError, listing, unknown, within
from analytic.model import ByState, Model, measure
from analytic.processes.edges import Edge, arrow, by_ends
from analytic.processes.graph import Classification, StateClass, communicating_classes, is_closed, reachable
from analytic.processes.kernel import Kernel, Row, sparse
from analytic.processes.rewards import Reward, read_reward
from analytic.processes.transients.question import Question
from analytic.state_space import State, States, StateSpace, as_mapping
from analytic.symbolic.conditions import Condition, Must, brief
from analytic.symbolic.expression import INFINITY, ONE, TIME, ZERO, Expression, Symbol, add, substitute
from analytic.symbolic.formula import Formula
from analytic.symbolic.parameters import Assignments, Parameters, Scope, of_variable
from analytic.symbolic.parser import Quantity
from analytic.symbolic.request import Memo, Request
from analytic.symbolic.tidy import tidy


class Options(TypedDict, total=False):
    """The keywords of a process, for the constructors that pass them on."""

    initial: State | Mapping[State, Quantity] | None
    up: States
    sets: Mapping[str, States] | None
    rewards: Mapping[str, Mapping[Any, Quantity]] | None
    parameters: Assignments | None
    title: str


class Process(Model):
    """A labelled state graph.

    `transitions` maps (source, target), or "source -> target", to a label. `states` fixes their order, and makes any
    other state an error. `initial` is a state or a distribution, by default the first state. `up` are the working
    states, `sets` names sets of states, and each of `rewards` maps states and transitions to amounts. `parameters`
    maps each name to its default value or to None, and makes any other name an error.
    """

    _discrete: ClassVar[bool] = False

    def __init__(
        self,
        transitions: Mapping[Any, Any],
        *,
        states: Iterable[State] | None = None,
        initial: State | Mapping[State, Quantity] | None = None,
        up: States = None,
        sets: Mapping[str, States] | None = None,
        rewards: Mapping[str, Mapping[Any, Quantity]] | None = None,
        parameters: Assignments | None = None,
        title: str = "",
    ) -> None:
        scope, labels = Scope(parameters), by_ends(transitions)
        self.title = title
        self._space = StateSpace(
            dict.fromkeys(end for ends in labels for end in ends) if states is None else states, sets
        )
        self.states = self._space.states
        edges = {self._edge(*ends): label for ends, label in labels.items()}
        self._edges = dict.fromkeys(edges)
        self._read(edges, scope)
        self._initial = self._read_initial(initial, scope)
        with within(("up",)):
            self._up = None if up is None else self._space.select(up, "in up")
        self._rewards = {
            str(name): read_reward(name, amounts, self._space, self._edges, scope)
            for name, amounts in as_mapping(rewards, "rewards", "names to amounts").items()
        }
        self.parameters = scope.parameters().over_all_time()
        self._memo = Memo()
        self._validate()

    def _validate(self) -> None:
        """Check at the default values whatever the conditions on the parameters cannot say."""

    @abstractmethod
    def _read(self, labels: Mapping[Edge, Any], scope: Scope) -> None:
        """Read and keep the labels of the transitions."""

    @abstractmethod
    def _weights(self, request: Request) -> tuple[Sequence[Row], Sequence[Expression]]:
        """The jump weights and holding times that `Kernel` defines, at the fixed values."""

    @abstractmethod
    def _in_time(self, question: Question, request: Request) -> Expression:
        """The answer to a question about the time t."""

    def _edge(self, source: State, target: State) -> Edge:
        where, place = f"in {arrow(source, target)}", ("transitions", (source, target))
        return self._space.index(source, where, place), self._space.index(target, where, place)

    def _describe(self, edge: Edge) -> tuple[str, tuple[str, tuple[State, State]]]:
        """A transition's name in messages, and its place in the model."""
        ends = self.states[edge[0]], self.states[edge[1]]
        return arrow(*ends), ("transitions", ends)

    def _read_probabilities(self, row: Mapping[Edge, Any], scope: Scope, timed: bool = False) -> dict[Edge, Expression]:
        """The probabilities of one state's transitions, of which one may be "rest"."""
        rests = [edge for edge, label in row.items() if isinstance(label, str) and label.strip() == "rest"]
        rests = [] if "rest" in scope.declared else rests
        state = self.states[next(iter(row))[0]]
        if len(rests) > 1:
            raise ModelError(f"only one transition from {state} can take the rest", self._describe(rests[1])[1])
        read = {}
        for edge, label in row.items():
            name, place = self._describe(edge)
            if edge not in rests:
                read[edge] = scope.read(label, f"the probability of {name}", place, Must.NOT_BE_NEGATIVE, timed)
        total, what = add(*read.values()), f"the probabilities from {state}"
        if rests:
            place = self._describe(rests[0])[1]
            scope.require(Condition(total, Must.NOT_EXCEED_ONE, f"the sum of {what}, without the rest,", place))
            return {edge: read.get(edge) or tidy(1 - total) for edge in row}
        remedy = f'Correct them, or write one of them as "rest", as in {arrow(state, state)}: rest'
        return scope.summing_to_one(read, row.values(), what, self._describe(next(iter(row)))[1], remedy)

    def _read_initial(self, initial: State | Mapping[State, Quantity] | None, scope: Scope) -> Row:
        if not isinstance(initial, Mapping):
            return {0 if initial is None else self._space.index(initial, "in initial", ("initial",)): ONE}
        row = {
            self._space.index(state, "in initial", ("initial", state)): scope.read(
                share, f"the initial probability of {state}", ("initial", state), Must.NOT_BE_NEGATIVE
            )
            for state, share in initial.items()
        }
        return scope.summing_to_one(row, initial.values(), "the initial probabilities", ("initial",))

    def _kernel(self, request: Request) -> Kernel:
        fixed = request.constants

        def build() -> Kernel:
            initial = sparse((state, substitute(share, fixed)) for state, share in self._initial.items())
            amounts = [amount for reward in self._rewards.values() for amount in reward.at(fixed).amounts]
            return Kernel(*self._weights(request), initial, amounts, request)

        return self._memo.get(request.key(fixed), build)

    def _time_free(self, solve: Callable[[Kernel, Request], Expression]) -> Formula:
        return Formula(lambda request: solve(self._kernel(request), request), self.parameters)

    def _long_run(self, earnings: Callable[[Kernel, Request], Row]) -> Formula:
        def solve(kernel: Kernel, request: Request) -> Expression:
            earned = earnings(kernel, request)
            result = kernel.long_run(earned)
            for states in kernel.closed_classes:
                if (steps := self._period(kernel, states) or 1) > 1 and not earned.keys().isdisjoint(states):
                    request.notes.append(
                        f"the chain has period {steps}, so this is a long-run average, not a limit in t"
                    )
            return result

        return self._time_free(solve)

    def _period(self, kernel: Kernel, states: Sequence[int]) -> int | None:
        """The period of a communicating class."""
        jumps = self._jump_row(kernel, states[0])
        return 1 if len(states) > 1 or states[0] in jumps or not jumps else None

    def _timed(self, question: Callable[[Request], Question]) -> Formula:
        def derive(request: Request) -> Expression:
            return self._in_time(question(request), request)

        def transform(name: str) -> Formula:
            leak = Symbol(name) - int(self._discrete)
            return Formula(
                lambda at: self._transformed(question(at), substitute(leak, at.fixed), at),
                self.parameters | of_variable(leak),
            )

        return Formula(
            derive, self._with_time(), transforms={"z_transform" if self._discrete else "laplace": transform}
        )

    def _transformed(self, question: Question, leak: Expression, request: Request) -> Expression:
        """The Laplace transform at s = leak, or the z-transform at z = 1 + leak.

        It is what the process earns before it is stopped, if it can be stopped at any moment at the rate `leak`.
        """
        rows, holding = self._discounted(question.stop, leak, request)
        outside, scale = len(rows), (1 + leak if self._discrete else ONE) / (leak if question.accumulated else ONE)
        earned = Reward(question.readout, question.on_jumps).earnings(rows, holding)
        earned = {state: scale * amount for state, amount in earned.items()}
        weights = [{**row, **sparse([(outside, leak * holding[state])])} for state, row in rows.items()]
        kernel = Kernel([*weights, {}], [ONE] * (outside + 1), self._kernel(request).initial, earned.values(), request)
        kernel.require_constant(reachable(kernel.weights, kernel.initial), "there is no transform")
        return kernel.until(earned, frozenset([outside]))

    @abstractmethod
    def _discounted(self, stop: frozenset[int], leak: Expression, request: Request) -> tuple[Mapping[int, Row], Row]:
        """The weights and holding times when every state also leaks at a rate, and those in `stop` do nothing else."""

    def _with_time(self) -> Parameters:
        return self.parameters.with_time()

    def _chance(self, states: Iterable[int], stop: frozenset[int] = frozenset()) -> Formula:
        question = Question(dict.fromkeys(sorted(states), ONE), stop)
        return self._timed(lambda _: question)

    def _fraction(self, states: frozenset[int]) -> Formula:
        return self._long_run(lambda kernel, _: kernel.time_in(states))

    def _passage(self, targets: frozenset[int]) -> Formula:
        return self._time_free(lambda kernel, _: kernel.time_to(targets))

    def _each(self, formula: Callable[[frozenset[int]], Formula], states: Sequence[States]) -> Formula | ByState:
        """The formula for some states together or, with none given, for each state."""
        if states:
            return formula(self._space.select_each(states))
        return ByState({state: formula(frozenset([index])) for index, state in enumerate(self.states)})

    @property
    def _working(self) -> frozenset[int]:
        if self._up is None:
            raise MeasureError(
                f"the model does not say which states work. Give them as up, from: {listing(self.states)}"
            )
        return self._up

    @property
    def _failed(self) -> frozenset[int]:
        return frozenset(range(len(self.states))) - self._working

    def _reward(self, name: str) -> Reward:
        if not self._rewards:
            raise MeasureError("the model has no rewards. Give them as rewards")
        if name not in self._rewards:
            raise unknown("reward", name, self._rewards)
        return self._rewards[name]

    @overload
    def steady(self) -> ByState: ...
    @overload
    def steady(self, state: States, /, *states: States) -> Formula: ...
    @measure
    def steady(self, *states: States) -> Formula | ByState:
        """The long-run fraction of time in the states, from the initial distribution: p_j = a_j m_j / Σ a_i m_i."""
        return self._each(self._fraction, states)

    @overload
    def probability(self) -> ByState: ...
    @overload
    def probability(self, state: States, /, *states: States) -> Formula: ...
    @measure
    def probability(self, *states: States) -> Formula | ByState:
        """The probability of the states at time t."""
        return self._each(self._chance, states)

    @measure
    def availability(self) -> Formula:
        """The long-run fraction of time up."""
        return self._fraction(self._working)

    @measure
    def unavailability(self) -> Formula:
        """The long-run fraction of time down."""
        return self._fraction(self._failed)

    @measure
    def point_availability(self) -> Formula:
        """The probability of being up at time t."""
        return self._chance(self._working)

    @measure
    def point_unavailability(self) -> Formula:
        """The probability of being down at time t."""
        return self._chance(self._failed)

    @measure
    def reliability(self) -> Formula:
        """The probability of no failure up to time t."""
        return self._chance(self._working, stop=self._failed)

    @measure
    def unreliability(self) -> Formula:
        """The probability of a failure by time t."""
        return self._chance(self._failed, stop=self._failed)

    @measure
    def failure_frequency(self) -> Formula:
        """The long-run number of failures per unit time."""
        working, failed = self._working, self._failed
        return self._long_run(lambda kernel, _: kernel.jumps(working, failed))

    @measure
    def mean_uptime(self) -> Formula:
        """The availability over the failure frequency."""
        return self._per_failure(self.availability(), "up")

    @measure
    def mean_downtime(self) -> Formula:
        """The unavailability over the failure frequency."""
        return self._per_failure(self.unavailability(), "down")

    def _per_failure(self, fraction: Formula, side: str) -> Formula:
        frequency = self.failure_frequency()

        def derive(request: Request) -> Expression:
            share, failures = (each.derive(replace(request, notes=[])) for each in (fraction, frequency))
            if failures != ZERO:
                return share / failures if request.numeric else tidy(share / failures, request.budget)
            if share == ZERO:
                raise MeasureError(f"in the long run the process is never {side}, so there is no mean {side}time")
            return INFINITY

        return Formula(derive, self.parameters)

    @measure
    def reward(self, name: str) -> Formula:
        """A reward per unit time in the long run."""
        reward = self._reward(name)
        return self._long_run(
            lambda kernel, request: reward.at(request.constants).earnings(kernel.weights, kernel.holding)
        )

    @measure
    def accumulated(self, name: str) -> Formula:
        """The expected reward up to time t."""
        reward = self._reward(name)

        def question(request: Request) -> Question:
            amounts = reward.at(request.constants)
            return Question(amounts.in_states, accumulated=True, on_jumps=amounts.on_transitions)

        return self._timed(question)

    @measure
    def reward_until(self, name: str, state: States, /, *states: States) -> Formula:
        """The expected reward until one of the states is entered. It is infinite if it may go on for ever."""
        reward, targets = self._reward(name), self._space.select_each([state, *states])

        def solve(kernel: Kernel, request: Request) -> Expression:
            total = kernel.until(reward.at(request.constants).earnings(kernel.weights, kernel.holding), targets)
            if kernel.may_miss(targets):
                request.notes.append("the target may be missed; the reward of the paths that miss it is included")
            return total

        return self._time_free(solve)

    @measure
    def reach(self, state: States, /, *states: States) -> Formula:
        """The probability of ever entering one of the states."""
        targets = self._space.select_each([state, *states])
        return self._time_free(lambda kernel, _: kernel.reach(targets))

    @measure
    def mttf(self) -> Formula:
        """The mean time to the first failure."""
        return self._passage(self._failed)

    @measure
    def time_to(self, state: States, /, *states: States) -> Formula:
        """The mean time until one of the states is entered, infinite if that may never happen."""
        return self._passage(self._space.select_each([state, *states]))

    @measure
    def jump(self, source: State, target: State) -> Formula:
        """q_ij, the probability that the jump from one state leads to another."""
        i, j = self._space.index(source), self._space.index(target)

        def solve(kernel: Kernel, request: Request) -> Expression:
            kernel.require_constant([i], "a jump and a sojourn depend on when they start")
            row = self._jump_row(kernel, i)
            return self._ratio(row[j], row, request) if j in row else ZERO

        return self._time_free(solve)

    @measure
    def sojourn(self, state: State) -> Formula:
        """m_i, the mean time from entering a state to the next jump."""
        i = self._space.index(state)

        def solve(kernel: Kernel, request: Request) -> Expression:
            kernel.require_constant([i], "a jump and a sojourn depend on when they start")
            row = self._jump_row(kernel, i)
            return self._ratio(kernel.holding[i], row, request) if row else INFINITY

        return self._time_free(solve)

    @overload
    def embedded(self) -> ByState: ...
    @overload
    def embedded(self, state: States, /, *states: States) -> Formula: ...
    @measure
    def embedded(self, *states: States) -> Formula | ByState:
        """a_i, the long-run fraction of jumps that enter the states: a = a q with Σ a = 1."""

        def formula(chosen: frozenset[int]) -> Formula:
            def solve(kernel: Kernel, _: Request) -> Expression:
                visits = {i: add(*self._jump_row(kernel, i).values()) for i in kernel.weights}
                visits = {i: ONE if total == ZERO else total for i, total in visits.items()}
                return kernel.long_run({i: visits[i] for i in chosen}, per=visits)

            return self._time_free(solve)

        return self._each(formula, states)

    @abstractmethod
    def _jump_row(self, kernel: Kernel, state: int) -> Row:
        """The weights of the transitions that count as jumps."""

    def _ratio(self, amount: Expression, row: Row, request: Request) -> Expression:
        """An amount per unit of a row's weight."""
        return amount / add(*row.values()) if request.numeric else tidy(amount / add(*row.values()), request.budget)

    def classification(self) -> Classification:
        """The communicating classes, at the default values: a transition whose weight is 0 there does not count."""
        defaults = self.parameters.defaults
        kernel = self._kernel(Request(defaults, numeric=self.parameters.used <= defaults.keys()))
        entered = reachable(kernel.weights, kernel.initial)
        return Classification(
            tuple(
                StateClass(
                    tuple(self.states[state] for state in states),
                    is_closed(kernel.weights, states),
                    self._period(kernel, states),
                    states[0] in entered,
                )
                for states in sorted(communicating_classes(kernel.weights))
            )
        )

    def usual_measures(self) -> list[str]:
        names = {state: self._space.argument(index) for index, state in enumerate(self.states)}
        usual = []
        if not self.parameters.over_time:
            usual += [f"steady({name})" for name in names.values()]
            if self._up is not None:
                usual += ["availability", "unavailability", "mttf"]
            elif (classes := self.classification()).absorbing and classes.transient:
                usual.append(f"time_to({', '.join(names[state] for state in classes.absorbing)})")
        if not usual or TIME.name in self.parameters.defaults:
            usual += [f"probability({name})" for name in names.values()]
            usual += ["point_availability", "reliability"] if self._up is not None else []
        return usual

    def summary(self) -> list[str]:
        shares = [f"{self.states[i]}" + f" ({brief(p)})" * (p != ONE) for i, p in self._initial.items()]
        lines = [f"{self.kind}: {listing(self.states)}", f"initial: {listing(shares)}"]
        lines += [f"up: {listing(self.states[i] for i in sorted(self._up))}"] if self._up else []
        return lines + self.classification().summary()
