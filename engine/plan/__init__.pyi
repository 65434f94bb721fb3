from .measures import (
    Measures as Measures,
    Stabling as Stabling,
    TripLoad as TripLoad,
    measure as measure,
    stabling as stabling,
    trip_loads as trip_loads,
)
from .plan import EmptyLeg as EmptyLeg, Plan as Plan, describe_units as describe_units
