import pytest

from analytic import ValmError
from valm import load

CHAIN = """\
kind: ctmc
parameters:
  lam: 1e-4
  mu: 0.5
states: [on, no]
up:
  - on
transitions:
  on -> no: lam
  no -> on: mu
"""


def test_scalars_stay_text(model_file):
    chain = load(model_file(CHAIN))
    assert chain.states == ("on", "no")
    assert chain.mttf().value() == 10000


def test_overrides(model_file):
    assert load(model_file(CHAIN), initial="no", up=["no"]).mttf().value() == 2


def test_a_parameter_may_have_no_value_and_may_be_pi(model_file):
    chain = load(model_file(CHAIN.replace("lam: 1e-4", "lam:").replace("lam", "pi")))
    assert chain.mttf().value(pi=4) == 0.25


@pytest.mark.parametrize(
    ("old", "new", "line", "says"),
    [
        ("on: mu", "on: mju", 10, 'unknown name "mju" in the rate of no -> on. Did you mean "mu"'),
        ("transitions", "transitons", 8, 'Did you mean "transitions"'),
        ("no -> on", "noo -> on", 10, 'unknown state "noo".*"no"'),
        ("- on", "- onn", 7, 'unknown state "onn" in up'),
        ("mu: 0.5", "mu: -0.5", 10, "is -0.5 at mu = -0.5, but must not be negative"),
        ("mu: 0.5", "mu: 2*lam", 4, "must be a number"),
        ("on: mu", "on: 2*(mu", 10, r'expected "\)"'),
        ("on: mu", "on: [mu]", 10, "single value"),
        ("no -> on", "on -> no", 10, "twice, first on line 9"),
        ("no -> on", "on->no", 10, "twice"),
        ("no -> on", "no on", 10, "source -> target"),
        ("ctmc", "ctms", 1, 'Did you mean "ctmc"'),
        ("ctmc", "dtmc", 9, "from on is 0.0001"),
        ("kind: ctmc", "title: x", 1, "no kind"),
        ("kind: ctmc", "kind: ctmc\nformat: 2", 2, "format 2"),
        ("  no -> on", "\tno -> on", 10, "not valid YAML"),
        ("[on, no]", "[on, max(1, 2)]", 5, "quotes"),
        ("[on, no]", "[" * 100 + "]" * 100, 5, "nested"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(model_file, old, new, line, says):
    with pytest.raises(ValmError, match=rf"model\.yaml:{line}: .*{says}"):
        load(model_file(CHAIN.replace(old, new)))


def test_the_line_inside_a_transition(model_file):
    text = "kind: semi-markov\ntransitions:\n  a -> b:\n    clock: rayleigh(scale=1)\n    sojourn: rayleigh(scale=-1)\n"
    with pytest.raises(ValueError, match=r":5: the scale of the sojourn of a -> b"):
        load(model_file(text))


def test_the_line_of_a_component(model_file):
    with pytest.raises(ValueError, match=r":4: the component b has 3 entries"):
        load(model_file("kind: system\ncomponents:\n  a: [1, 0]\n  b: [1, 0, 0]\nstructure: a & b\n"))


def test_an_empty_file(model_file):
    with pytest.raises(ValueError, match="empty"):
        load(model_file("# nothing yet\n"))


def test_a_missing_file_suggests_its_neighbour(model_file):
    with pytest.raises(FileNotFoundError, match=r'Did you mean "model\.yaml"'):
        load(model_file(CHAIN).with_name("modle.yaml"))
