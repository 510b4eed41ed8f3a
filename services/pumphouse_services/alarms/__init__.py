"""Alarms after ISA-18.2: checks, states, texts and notifications."""
