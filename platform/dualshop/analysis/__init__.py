"""Indicators, statistics and factor effects: DataFrames in, DataFrames out."""
