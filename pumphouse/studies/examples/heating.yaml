# A heating network's pumping over a season. At 0 degC it needs 0.658 of its design flow.
title: A district heating network

temperatures: {supply: 150 degC, return: 70 degC, outdoor: -25 degC, indoor: 18 degC}   # on the design day
supply_raise: 30 K                 # of the supply line at no load; 0 K keeps the flow constant

pump:                              # or plant: plant.yaml, and pump: station/P1
  curve: {flow: 1250 m3/h, head: 70 m, efficiency: 82 %}
  motor: {power: 315 kW, efficiency: 95 %}
pumps: 1                           # like duty pumps, in parallel
# system: {flow: 1250 m3/h, head: 70 m}   # design flow, and the differential head held; by default the rated point

season:                            # the time spent at each outdoor temperature
  - {outdoor: -25 degC, time: 50 h}
  - {outdoor: -20 degC, time: 150 h}
  - {outdoor: -15 degC, time: 350 h}
  - {outdoor: -10 degC, time: 650 h}
  - {outdoor: -5 degC, time: 950 h}
  - {outdoor: 0 degC, time: 1300 h}
  - {outdoor: 4 degC, time: 900 h}
  - {outdoor: 8 degC, time: 550 h}

tariff: {currency: UAH, price: 4}
investment: {converter: 900000, installation_factor: 1.2, discount_rate: 10 %, life: 10 years}
