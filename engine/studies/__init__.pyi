from .cases.fleets import checked_fleet as checked_fleet, parse_fleet as parse_fleet
from .differences import Difference as Difference, TripDifference as TripDifference, difference as difference
from .failure.alterations import TripChange as TripChange, UnitChange as UnitChange
from .results import (
    RECOVERIES as RECOVERIES,
    AvailabilityStudy as AvailabilityStudy,
    Incident as Incident,
    Option as Option,
    Recovery as Recovery,
    Shortage as Shortage,
    SparesStudy as SparesStudy,
    StockOutlook as StockOutlook,
)
from .suggestions.study import Suggestion as Suggestion, Suggestions as Suggestions
from .sweeps import (
    DEMAND_COVERED as DEMAND_COVERED,
    Sweep as Sweep,
    SweepPoint as SweepPoint,
    parse_values as parse_values,
)
from .why import Explanation as Explanation, explain as explain
