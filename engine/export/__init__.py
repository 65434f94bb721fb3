"""Any result as a workbook, CSV tables, a report or a saved run."""

from engine.export.related import related_results, saved_runs, saved_studies
from engine.export.writing import FORMATS, ExistsError, export, export_alternatives

__all__ = ["FORMATS", "ExistsError", "export", "export_alternatives", "related_results", "saved_runs", "saved_studies"]
