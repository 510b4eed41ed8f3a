"""How to run a station: the best set of pumps, regime maps, setpoints, forecasts and schedules."""
