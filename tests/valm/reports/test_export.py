"""The exported code is run, and must give the model's values. A language that is not installed is skipped."""

import csv
import shutil
import subprocess

import pytest

NAMES = """
kind: ctmc
parameters: {lambda: 1e-9, μ: 2, поток: 3, double: 1, end: 2, np: 1, t: 1e-3}
up: [a]
transitions: {a -> b: lambda*double*end*np, b -> a: μ + поток}
"""
STIFF = """
kind: semi-markov
parameters: {s: 1000, r: 1}
transitions: {a -> b: rayleigh(scale=s), a -> c: exponential(rate=r)}
"""
INTEGRAL = """
kind: semi-markov
parameters: {s: 1e5, r: 1e-9, k: 7.7}
transitions: {a -> b: "weibull(scale=s, shape=k)", a -> c: exponential(rate=r)}
"""
ROOTS = "kind: ctmc\nparameters: {a: 5, t: 1}\ntransitions: {0 -> 1: a, 1 -> 2: 2, 2 -> 3: 3, 3 -> 0: 1}\n"
EVERYWHERE = [
    (NAMES, "unreliability"),
    (NAMES, "point_unavailability"),
    (STIFF, "sojourn(a)"),
    ("radio_station.yaml", "steady(searching)"),
    ("readiness.yaml", "steady(s8)"),
    ("bridge.yaml", "0 - reliability"),
]
WITH_GAMMA = [*EVERYWHERE, ("age_replacement.yaml", "reward(cost)")]
ALL = [*WITH_GAMMA, (INTEGRAL, "jump(a, b)"), (ROOTS, "probability(3)")]


@pytest.fixture
def exported(command, model_file, tmp_path):
    def export(model, measure, name):
        model = model_file(model) if "\n" in model else model
        run = command("solve", model, measure, "-o", tmp_path / name)
        assert run.status == 0, run.err
        value = command("solve", model, measure, "--format", "json", "--digits", 17).results[0]["value"]
        return tmp_path / name, pytest.approx(float(value), rel=1e-10, abs=0)

    return export


def output(folder, *arguments):
    if not shutil.which(arguments[0]):
        pytest.skip(f"{arguments[0]} is not installed")
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=True).stdout


def call_in_python(path):
    names = {}
    exec(path.read_text(encoding="utf-8"), names)
    return list(names.values())[-1]


@pytest.mark.parametrize(("model", "measure"), ALL)
def test_python(model, measure, exported):
    path, expected = exported(model, measure, "formulas.py")
    assert call_in_python(path)() == expected


@pytest.mark.parametrize(("model", "measure"), EVERYWHERE)
def test_c(model, measure, exported):
    path, expected = exported(model, measure, "formulas.c")
    defaults = ", ".join(map(repr, call_in_python(exported(model, measure, "formulas.py")[0]).__defaults__))
    name = path.read_text(encoding="utf-8").rsplit("\ndouble ", 1)[1].partition("(")[0]
    main = f'#include "formulas.c"\n#include <stdio.h>\nint main(void) {{ printf("%.17g", {name}({defaults})); }}\n'
    (path.parent / "main.c").write_text(main)
    output(path.parent, "cc", "-std=c99", "-Wall", "-Werror", "main.c", "-lm", "-o", "main")
    assert float(output(path.parent, str(path.parent / "main"))) == expected


@pytest.mark.parametrize(("model", "measure"), ALL)
def test_octave(model, measure, exported):
    path, expected = exported(model, measure, "measure.m")
    assert float(output(path.parent, "octave-cli", "--eval", "printf('%.17g', measure())")) == expected


@pytest.mark.parametrize(("model", "measure"), WITH_GAMMA)
def test_a_spreadsheet(model, measure, exported):
    path, expected = exported(model, measure, "formulas.xlsx")
    output(path.parent, "ssconvert", "--recalc", "formulas.xlsx", "values.csv")
    *_, last = csv.reader((path.parent / "values.csv").read_text(encoding="utf-8").splitlines())
    assert (last[0], float(last[1])) == (measure, expected)


@pytest.mark.parametrize(
    ("model", "options", "says"),
    [
        (INTEGRAL, ["jump(a, b)", "--format", "c"], "C has no quadrature"),
        (ROOTS, ["probability(3)", "--format", "excel"], "Excel has no sum over the roots"),
        (ROOTS, ["steady(3)", "--numeric", "--format", "python"], "no formula to export"),
    ],
)
def test_what_a_language_cannot_say(model, options, says, command, model_file):
    run = command("solve", model_file(model), *options)
    assert (run.status, says in run.err, run.out) == (2, True, ""), run.err
