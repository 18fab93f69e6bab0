"""The commands and model files in the manual work as printed. Its Python runs as doctests."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = "\n".join(page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("block", blocks("console"), ids=lambda block: block.splitlines()[0])
def test_commands_print_what_is_shown(block, command, monkeypatch):
    monkeypatch.chdir(ROOT)
    line, shown = block.split("\n", 1)
    printed = command(*shlex.split(line)[2:]).out
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("block", blocks("yaml"), ids=lambda block: block.splitlines()[0])
def test_model_files_solve(block, command, model_file):
    run = command("solve", model_file(block))
    assert run.status == 0, run.err
