"""Monte Carlo as a check of our formulas, and statistical verdicts on other people's simulations."""

from analytic.crosscheck.checks import Check, CrossCheck, simulate
from analytic.crosscheck.estimates import Reported, verify_estimates
from analytic.crosscheck.estimation import estimate_ctmc, estimate_dtmc
from analytic.crosscheck.experiments import GrowingRuns, Observed, control_matrix, growing_runs, observe, trace
from analytic.crosscheck.sequences import verify_sequence
from analytic.crosscheck.traces import verify_trace
from analytic.crosscheck.verdict import Finding, Verdict

__all__ = [
    "Check",
    "CrossCheck",
    "Finding",
    "GrowingRuns",
    "Observed",
    "Reported",
    "Verdict",
    "control_matrix",
    "estimate_ctmc",
    "estimate_dtmc",
    "growing_runs",
    "observe",
    "simulate",
    "trace",
    "verify_estimates",
    "verify_sequence",
    "verify_trace",
]
