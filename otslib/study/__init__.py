"""Section IV: running many instances, storing the runs, and making the tables."""

from otslib.study.checks import conflicts, greedy_errors
from otslib.study.folder import load_study, shipped_study
from otslib.study.report import write_report
from otslib.study.runner import run_study
from otslib.study.statistics import Estimate, paired_ratio, shifted_geometric_mean, speed_up
from otslib.study.tables import Table, paper_claims, paper_curve, paper_table, table
from otslib.study.value import Study

__all__ = [
    "Estimate",
    "Study",
    "Table",
    "conflicts",
    "greedy_errors",
    "load_study",
    "paired_ratio",
    "paper_claims",
    "paper_curve",
    "paper_table",
    "run_study",
    "shifted_geometric_mean",
    "shipped_study",
    "speed_up",
    "table",
    "write_report",
]
