"""From a timetable in any layout to a table with a row for each trip."""
