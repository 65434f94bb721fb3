"""The report and the printable sheets, each one HTML file."""
