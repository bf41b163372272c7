"""The reports on chapters 3 and 4: lifetime buys."""

from clscbench.dissertation.lifetime_report.chapter_3 import chapter_3_report
from clscbench.dissertation.lifetime_report.chapter_4 import chapter_4_report

__all__ = ["chapter_3_report", "chapter_4_report"]
