from engine.export import (
    availability_table as availability_table,
    comparison_table as comparison_table,
    spares_table as spares_table,
    trip_changes_table as trip_changes_table,
    unit_changes_table as unit_changes_table,
)
