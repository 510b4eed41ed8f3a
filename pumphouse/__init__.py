"""Energy savings, pressure compliance and working zones for water pumping stations."""
