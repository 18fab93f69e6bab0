import random
from decimal import ROUND_HALF_UP, Context, Decimal

import pytest
from flint import arb, ctx, fmpq

from analytic import AccuracyError
from analytic.numeric.digits import decimal, refine


def test_rationals_round_as_the_decimal_module_does():
    generator = random.Random(1)
    for _ in range(500):
        top = generator.randint(-(10 ** generator.randint(1, 40)), 10 ** generator.randint(1, 40))
        bottom, digits = generator.randint(1, 10 ** generator.randint(0, 40)), generator.randint(1, 30)
        expected = Context(prec=digits, rounding=ROUND_HALF_UP).divide(top, bottom)
        assert Decimal(decimal(fmpq(top, bottom), digits)) == expected


@pytest.mark.parametrize(
    ("value", "digits", "written"),
    [
        (fmpq(1200), 12, "1200"),
        (fmpq(1200), 2, "1.2e3"),
        (fmpq(-1, 4), 12, "-0.25"),
        (fmpq(99999, 10000), 3, "10.0"),
        (fmpq(1, 10**400), 12, "1e-400"),
        (fmpq(0), 5, "0"),
        (arb(3), 5, "3"),
    ],
)
def test_layout(value, digits, written):
    assert decimal(value, digits) == written


def test_precision_grows_until_cancellation_is_overcome():
    assert decimal(refine(lambda: 1 - arb(fmpq(-1, 10**500)).exp(), 5), 5) == "1.0000e-500"


def test_precision_is_restored():
    before = ctx.prec
    refine(lambda: arb(2).sqrt(), 100)
    assert ctx.prec == before


def test_a_wide_ball_gives_fewer_digits_and_one_around_zero_gives_none():
    assert decimal(refine(lambda: arb("1.23456 +/- 0.0002"), 12), 12) == "1.23"
    with pytest.raises(AccuracyError):
        decimal(arb("0 +/- 1e-50"), 12)
