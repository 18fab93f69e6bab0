import json
import random
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import mpmath
import pytest

from valm.cli.main import main

ROOT = Path(__file__).parent.parent


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs the command line in examples/."""
    monkeypatch.chdir(ROOT / "examples")
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments):
        try:
            status = main([str(each) for each in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        whole = json.loads(out) if out.startswith("{") else {}
        return SimpleNamespace(status=status, out=out, err=err, json=whole, results=whole.get("results"))

    return run


@pytest.fixture
def model_file(tmp_path):
    def write(text):
        path = tmp_path / "model.yaml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def close():
    """Asserts relative agreement. mpmath works at 60 digits while a test holds this."""

    def number(value):
        return (
            mpmath.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else mpmath.mpf(str(value))
        )

    def check(got, want, tolerance="1e-25"):
        assert abs(number(got) - number(want)) <= mpmath.mpf(tolerance) * abs(number(want)), f"{got} is not {want}"

    with mpmath.workdps(60):
        yield check


@pytest.fixture
def random_rates():
    """Seeded graphs of any shape: reducible, absorbing, with unreachable states."""

    def draw(seed, size, density=0.35, ring=False):
        generator = random.Random(seed)
        pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
        chosen = [(i, j) for i, j in pairs if generator.random() < density or (ring and j == (i + 1) % size)]
        return {pair: Fraction(generator.randint(1, 6), generator.randint(1, 3)) for pair in chosen}

    return draw
