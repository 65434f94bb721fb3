"""The results, for importers that have yet to take them from `engine.studies`."""

from engine.studies.availability.result import AvailabilityStudy, StockOutlook
from engine.studies.failure.result import Incident
from engine.studies.shortage.result import Shortage
from engine.studies.spares.result import Option, SparesStudy

__all__ = ["AvailabilityStudy", "Incident", "Option", "Shortage", "SparesStudy", "StockOutlook"]
