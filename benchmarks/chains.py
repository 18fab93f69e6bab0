"""Markov chains: `steady` and `time_to` of the last state in symbols, and one large chain in numbers."""

import re
import tempfile
from fractions import Fraction
from functools import partial
from itertools import permutations, product
from pathlib import Path

from harness import Contest, Entry


def complete(size):
    return {(i, j): f"r{i}_{j}" for i, j in permutations(range(size), 2)}


def birth_death(size):
    return {(k, k + 1): f"{size - 1 - k}*lam" for k in range(size - 1)} | {(k, k - 1): "mu" for k in range(1, size)}


def priority(units):
    """Unit k fails at k·lam, and one repairer takes the failed unit of the lowest number."""
    rates, failures = {}, [f"{k + 1}*lam" for k in range(units)]
    for state in range(2**units):
        rates |= {(state, state | 1 << k): rate for k, rate in enumerate(failures) if not state >> k & 1}
        rates |= {(state, state & state - 1): "mu"} if state else {}
    return rates


def tandem(places):
    rates = {}
    for i, j in product(range(places), repeat=2):
        for (k, m), rate in (((i + 1, j), "lam"), ((i - 1, j + 1), "mu1"), ((i, j - 1), "mu2")):
            if 0 <= k < places and 0 <= m < places:
                rates[i * places + j, k * places + m] = rate
    return rates


MODELS = {
    "complete graph of 5": complete(5),
    "birth–death of 51": birth_death(51),
    "birth–death of 121": birth_death(121),
    "priority repair of 16": priority(4),
    "priority repair of 32": priority(5),
    "tandem queue of 16": tandem(4),
}


def symbols(rates):
    return sorted({name for rate in rates.values() for name in re.findall(r"[a-z]\w*", rate)})


def at_a_point(rates, text):
    """Any tool's formula, from its text."""
    from analytic import Formula

    formula, point = Formula.of(text), {name: Fraction(k + 2, 7) for k, name in enumerate(symbols(rates))}
    return [formula.value({name: x for name, x in point.items() if name in formula.parameters.names})]


def chain(rates):
    from analytic import CTMC

    return CTMC(rates, states=range(max(rates)[0] + 1))


def ours(rates, measure):
    def work(model):
        return str(getattr(model, measure)(model.states[-1]))

    return Entry("valm", work, partial(at_a_point, rates), partial(chain, rates))


def in_storm(text, query, number):
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "model.sm").write_text(text)
        program = stormpy.parse_prism_program(path, prism_compatibility=True)
    [asked] = stormpy.parse_properties(query, program)
    return stormpy.build_model[getattr(stormpy, number, float)](program, [asked]), asked


def storm(rates, measure, solver):
    last = max(rates)[0]
    lines = ["ctmc", *(f"const double {name};" for name in symbols(rates)), f"module m s : [0..{last}];"]
    lines += [*(f"[] s={i} -> {rate} : (s'={j});" for (i, j), rate in rates.items()), "endmodule"]
    query = f"LRA=? [s={last}]" if measure == "steady" else f"T=? [F s={last}]"

    def work(built):
        import stormpy

        environment = stormpy.Environment()
        if solver != "default":
            environment.solver().set_linear_equation_solver_type(stormpy.environments.EquationSolverType.ELIMINATION)
        return str(stormpy.model_checking(*built, environment=environment, only_initial_states=True).get_value(0))

    prepare = partial(in_storm, "\n".join(lines), query, "RationalFunction")
    return Entry(f"Storm, {solver}", work, partial(at_a_point, rates), prepare)


def domain_matrix(rates, measure, method):
    def prepare():
        import sympy
        from sympy.polys.matrices import DomainMatrix

        size, ring = max(rates)[0] + 1, sympy.ZZ[tuple(sympy.symbols(symbols(rates)))]
        generator = sympy.SparseMatrix(size, size, {edge: sympy.sympify(rate) for edge, rate in rates.items()})
        generator -= sympy.diag(*(generator * sympy.ones(size, 1)))
        if measure == "steady":
            matrix, right = generator.T[:-1, :].col_join(sympy.ones(1, size)), sympy.eye(size)[:, -1]
        else:
            matrix, right = -generator[:-1, :-1], sympy.ones(size - 1, 1)
        return [DomainMatrix.from_Matrix(each).convert_to(ring) for each in (matrix, right)]

    def work(system):
        row = system[0].shape[0] - 1 if measure == "steady" else 0
        if method == "field":
            return str(system[0].hstack(system[1]).to_field().rref(method="GJ")[0][row, -1].element)
        numerators, denominator = system[0].solve_den(system[1])
        return "({})/({})".format(*numerators[row, 0].element.cancel(denominator))

    return Entry(f"DomainMatrix, {method}", work, partial(at_a_point, rates), prepare)


def _against(peer, routes):
    for (name, rates), measure in product(MODELS.items(), ("steady", "time_to")):
        yield Contest(f"`{measure}`, {name}", ours(rates, measure), [peer(rates, measure, each) for each in routes])


against_storm = partial(_against, storm, ("default", "elimination"))
against_sympy = partial(_against, domain_matrix, ("ring", "field"))


def all_failed(units, lam):
    """By damped Jacobi sweeps in numpy, which share nothing with valm or Storm."""
    import numpy as np

    states = np.arange(2**units)
    up = [(states >> k & 1 == 0) for k in range(units)]
    leaving = sum((k + 1) * lam * each for k, each in enumerate(up)) + (states > 0)
    chances = np.ones(2**units)
    for _ in range(1500):
        entering = np.bincount(states[1:] & states[1:] - 1, chances[1:], 2**units)
        for k in range(units):
            entering.reshape(-1, 2, 2**k)[:, 1] += (k + 1) * lam * chances.reshape(-1, 2, 2**k)[:, 0]
        chances = (chances + entering / leaving) / 2
    return [chances[-1] / chances.sum()]


def large(units=17, lam=0.001):
    def in_valm():
        return chain(priority(units)).with_values(lam=lam, mu=1)

    lines = ["ctmc", "module m", *(f"f{k} : bool;" for k in range(units))]
    for k in range(units):
        lines.append(f"[] !f{k} -> {k + 1}*{lam} : (f{k}'=true);")
        lines.append(f"[] f{k}{''.join(f' & !f{j}' for j in range(k))} -> 1 : (f{k}'=false);")
    prepare = partial(
        in_storm, "\n".join([*lines, "endmodule"]), f"LRA=? [{' & '.join(f'f{k}' for k in range(units))}]", "float"
    )

    def in_storm_by(solver, built):
        import stormpy

        environment = stormpy.Environment()
        if solver != "default":
            environment.solver().set_linear_equation_solver_type(stormpy.environments.EquationSolverType.NATIVE)
            environment.solver().native().method = getattr(
                stormpy.environments.NativeLinearEquationSolverMethod, solver.upper()
            )
            environment.solver().native().precision = stormpy.Rational(1e-11)
        return [stormpy.model_checking(*built, environment=environment, only_initial_states=True).get_value(0)]

    entry = Entry("valm", lambda model: [float(model.steady(2**units - 1).numeric().decimal(10))], prepare=in_valm)
    peers = [Entry(f"Storm, {x}", partial(in_storm_by, x), prepare=prepare) for x in ("default", "gauss_seidel")]
    name = f"the smallest probability of priority repair, 2^{units} states"
    yield Contest(name, entry, peers, expected=partial(all_failed, units, lam))
