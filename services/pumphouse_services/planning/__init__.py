"""Setpoints, forecasts, schedules and wear, for the command line and the console."""
