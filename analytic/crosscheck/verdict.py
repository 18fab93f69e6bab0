"""One verdict from several tests, at one overall level of false alarms."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Final, Literal

from analytic.errors import ModelError

Outcome = Literal["agrees", "disagrees", "not checked"]
AGREES: Final = "agrees"
DISAGREES: Final = "disagrees"
NOT_CHECKED: Final = "not checked"


@dataclass(frozen=True)
class Finding:
    """One test. Its `detail` names what is furthest off, or says why it has no `p_value`.

    A test that is `certain` cannot fail by chance, and so takes no share of the level. One that is `weak` can show a
    fault but not its absence.
    """

    name: str
    p_value: float | None
    statistic: float | None = None
    df: int | None = None
    detail: str = ""
    certain: bool = False
    weak: bool = False
    verdict: Outcome = NOT_CHECKED


@dataclass(frozen=True)
class Verdict:
    """The `tests`, any of which right data fail with a chance of `level`. The `slips` would explain a failure."""

    tests: tuple[Finding, ...]
    level: float
    slips: tuple[str, ...] = ()

    @property
    def verdict(self) -> Outcome:
        """It disagrees if any test does, and otherwise agrees if at least one does."""
        return overall(test.verdict for test in self.tests)

    def __bool__(self) -> bool:
        """True only if the data agree, so that it can be asserted."""
        return self.verdict == AGREES


def overall(outcomes: Iterable[Outcome]) -> Outcome:
    """One disagreement outweighs all else."""
    found = set(outcomes)
    return DISAGREES if DISAGREES in found else AGREES if AGREES in found else NOT_CHECKED


def checked_level(level: float) -> float:
    """A level of false alarms."""
    if not isinstance(level, float) or not 0 < level <= 0.5:
        raise ModelError(f"the level is the chance of a false alarm, above 0 and up to 0.5, but it is {level}")
    return level


def judged(findings: Sequence[Finding], level: float) -> Verdict:
    """The level is shared by Šidák's rule. Tests with one p-value, as of p and 1 - p, count once."""
    distinct = {f"{x.p_value:.4e}" for x in findings if x.p_value is not None and not x.certain}
    share = -math.expm1(math.log1p(-checked_level(level)) / max(len(distinct), 1))

    def outcome(test: Finding) -> Outcome:
        if test.p_value is not None and test.p_value < share:
            return DISAGREES
        return NOT_CHECKED if test.p_value is None or test.weak else AGREES

    return Verdict(tuple(replace(test, verdict=outcome(test)) for test in findings), level)


def explained(verdict: Verdict, slips: Iterable[tuple[str, Callable[[], Sequence[Finding]]]]) -> Verdict:
    """With the slips that the data would agree with, given as their descriptions and their tests."""
    if verdict.verdict != DISAGREES:
        return verdict
    fitting = (text for text, tests in slips if judged(tests(), min(verdict.level, 0.001)).verdict == AGREES)
    return replace(verdict, slips=tuple(dict.fromkeys(fitting)))
