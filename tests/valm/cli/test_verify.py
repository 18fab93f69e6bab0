"""`valm simulate` and `valm verify`, and the forms that data come in."""

import json

import pytest

LETTERS = "ABCABCBACABBACAABCAB" * 3


@pytest.fixture
def verify(command, tmp_path):
    def run(model, text, *options, encoding="utf-8"):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        found = command("verify", model, tmp_path / "data.csv", "--format", "json", *options)
        found.tests = found.json.get("tests")
        return found

    return run


def test_a_simulated_trace_is_verified(command, tmp_path):
    trace, plot = tmp_path / "trace.csv", tmp_path / "runs.svg"
    options = "--seed", 1, "--transitions", "1e4", "--trace", trace, "--runs", 3, "--plot", plot, "--format", "json"
    whole = json.loads(command("simulate", "radio_station.yaml", "mttf", *options).out)
    assert (whole["verdict"], sum(int(each["visits"]) for each in whole["states"])) == ("agrees", 10_000)
    assert [each["transitions"] for each in whole["runs"]] == ["1000", "2000", "3000"]
    assert plot.read_text().startswith("<?xml")
    assert command("verify", "radio_station.yaml", trace).status == 0
    assert command("verify", "radio_station.yaml", trace, "--set", "h41=1.7").status == 1


def test_the_matrices_of_a_dtmc(command):
    whole = json.loads(
        command("simulate", "three_state.yaml", "--transitions", 999, "--power", 2, "--format", "json").out
    )
    assert whole["control_matrix"][0] == ["0.2", "0.7", "1"]
    assert {"sequence", "observed_matrix", "observed_power"} <= whole.keys()


@pytest.mark.parametrize(
    "text",
    [
        " ".join(LETTERS),
        ", ".join(LETTERS),
        "\r\n".join(LETTERS),
        "\n\n".join(LETTERS),
        " -> ".join(LETTERS),
        f"Output of my simulator\n{LETTERS[:25]}\n{LETTERS[25:]}\n",
        "state\n" + "\n".join(f'"{each}"' for each in LETTERS),
        "step;state\n" + "\n".join(f"{k};{each}" for k, each in enumerate(LETTERS)),
        "\n".join(f"{k}\t{each}" for k, each in enumerate(LETTERS)),
        str(list(LETTERS)),
    ],
)
def test_the_forms_of_a_sequence(text, verify):
    assert verify("three_state.yaml", text).tests == verify("three_state.yaml", LETTERS).tests


@pytest.mark.parametrize(
    "text",
    [
        "Мой прогон;;\nВремя, ч;Состояние;\n0;ready;\n1,5;failed;\n2,25;ready;\n6;ready;\n",
        "State Time\nready 0\nfailed 1.5\nready 2.25\nend 6\n",
        "state,duration\nready,1.5\nfailed,0.75\nready,3.75\n",
        "run,time,state,note\n1,0,ready,x\n1,1.5,failed,x\n1,2.25,ready,x\n1,6,,x\n",
    ],
)
def test_the_forms_of_a_trace(text, verify):
    clean = verify("radio_station.yaml", "time,state\n0,ready\n1.5,failed\n2.25,ready\n6,ready\n")
    assert verify("radio_station.yaml", text, encoding="cp1251").tests == clean.tests
    assert clean.status == 0


@pytest.mark.parametrize(
    "text",
    [
        "state,run 1,run 2,run 3\nA,0.37,0.38,0.42\n",
        "state,estimate\nA,0.37\nA,0.38\nA,0.42\n",
        "run,A,B\n1,0.37,0.3\n2,0.38,0.4\n3,0.42,0.33\n",
        "measure;mean;sd;n\nsteady(A);39,000000%;0,0264575131;3\n",
        "state,estimate,Std. Error,n\nA,0.39000000,0.0152752523,3\n",
        "state,estimate,ci 90,n\nA,0.39000000,0.0446035165,3\n",
        "state,estimate,ci_low,ci_high,n\nA,0.39000000,0.324275894,0.455724106,3\n",
    ],
)
def test_the_forms_of_estimates(text, verify):
    assert float(verify("three_state.yaml", text).tests[0]["statistic"]) == pytest.approx(
        (0.39 - 30 / 79) / 0.0152752523
    )


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("ABCAB\nABXAB\n", 'data.csv:2: unknown state "X"'),
        ("time,state\n0,A\nsoon,B\n", "data.csv:3: expected a number"),
        ("time,state\n0,A\n1,Q\n", 'data.csv:3: unknown state "Q"'),
        ("state,estimate\nA,0.38\n", "--transitions"),
        ("state,estimate,sd\nA,0.38,0.01\n", "needs a column n"),
        ("1,2,3\n4,5,6\n", "Give it a header"),
        ("", "empty"),
    ],
)
def test_bad_data(text, says, verify):
    found = verify("three_state.yaml", text)
    assert (found.status, says in found.err) == (2, True), found.err
