"""From readings to results: energy, baselines, working zones and pressure compliance."""
