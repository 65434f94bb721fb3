from engine.export import fleet_table as fleet_table, legs_of as legs_of, short_trips_table as short_trips_table
