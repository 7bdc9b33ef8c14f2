"""The one door: any input becomes one described object."""
