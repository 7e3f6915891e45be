"""Robustness of the rhythm and melody descriptors. It makes its own audio, and needs no data."""

from benchmarks.harness import options
from benchmarks.robustness.report import report

if __name__ == "__main__":
    quick = options(__doc__, quick=True, data=False).quick
    report("rhythm", quick)
    report("melody", quick)
