"""The parts of a report: one HTML file that needs neither Python nor a network."""
