"""Plots of a graph's measures, and the HTML page that gathers them."""

from triweave.report.page import check_report, write_report
from triweave.report.plots import figures

__all__ = ["check_report", "figures", "write_report"]
