"""Advice in words, for the command line, the console and alarms."""
