"""The live figures: ``data`` computes them with otslib, and ``js`` draws them."""

import sys
from pathlib import Path

# The figures share checks.lp, which lives where the students get it with their assignments.
sys.path.append(str(Path(__file__).resolve().parents[1] / "assignments"))

from .extension import setup

__all__ = ["setup"]
