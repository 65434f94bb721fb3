"""Any result as a workbook, CSV tables, a report or a saved run."""

from engine.export.contents import related_results
from engine.export.writing import FORMATS, ExistsError, export

__all__ = ["FORMATS", "ExistsError", "export", "related_results"]
