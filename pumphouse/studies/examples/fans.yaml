# Fans that are switched on and off today. One converter saves 98.57 kWh a day.
title: Two cooling-tower fans

fans: 2
power: 11 kW                       # of one, at full speed
daily_profile:                     # from midnight; demand is counted in fans at full speed
  - {demand: 0.75, time: 8 h}
  - {demand: 1.9, time: 16 h}
days_a_year: 200

tariff: {currency: UAH, price: 4}  # as in a plant file; or plant: plant.yaml
investment:
  converter: 128800                # the price of one
  installation_factor: 1.2
  discount_rate: 10 %
  life: 10 years
