"""Evaluations as rounded numbers, tables and figures."""
