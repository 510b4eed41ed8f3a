# Is a converter worth it? By the handbook this pump saves 84,045 kWh a year.
title: A 50 kW pump on a closed loop

# Write the pump as a plant file's pump type, or take it and the tariff from a plant file:
#   plant: plant.yaml
#   pump: second-lift/P1           # or a pump type's name
pump:
  curve: {flow: 280 m3/h, head: 50 m, shaft_power: 50 kW}   # a nameplate; catalogue points are better
  motor: {power: 55 kW, efficiency: 94 %}
  rated_speed: 2950 rpm            # gives the pole pairs, for the motor's derating
pumps: 1                           # like duty pumps, without standbys
arrangement: parallel              # or series
converter: {efficiency: 97 %}      # also min_frequency

system:
  static_head: 0 m                 # for a station that holds a constant head, write 100 %
  # flow: 280 m3/h                 # the design point; by default the pumps' rated one
  # head: 50 m
baseline: throttling               # how it runs today: throttling, bypass or on_off

# The duty, in one of three ways. A flow is a percentage of the design flow, or has a unit.
running_time: 4000 h               # a year
duration_curve:
  - {flow: 95 %, share: 20 %}
  - {flow: 80 %, share: 20 %}
  - {flow: 70 %, share: 15 %}
  - {flow: 60 %, share: 20 %}
  - {flow: 50 %, share: 25 %}
# days_a_year: 365
# daily_profile:                   # from midnight
#   - {flow: 45 %, time: 6 h}
#   - {flow: 80 %, time: 18 h}
# history: {file: flows.csv, column: Q, unit: m3/h}

tariff: {currency: UAH, price: 4}  # as in a plant file
investment:
  converter: 260000                # the price of one
  trimming: 15000                  # the price for one impeller
  installation_factor: 1.2         # usually 1.1 to 1.3
  discount_rate: 10 %
  life: 10 years
