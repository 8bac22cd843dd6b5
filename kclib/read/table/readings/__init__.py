"""The pilot's readings of a sample, from a table of bottles or of times."""

from kclib.read.table.readings.from_table import ReadingsTable, read_readings
from kclib.read.table.readings.request import Request

__all__ = ["ReadingsTable", "Request", "read_readings"]
