# Five ways to start a motor. With a soft start, repairs fall from 422.0 to 206.9 a year.
title: An 11 kW borehole pump

pump:                              # or plant: plant.yaml, and pump: second-lift/P2
  curve: {flow: 25 m3/h, head: 100 m, efficiency: 68 %}
  motor: {power: 11 kW, efficiency: 84 %, current: 24 A}
starting:                          # from the data sheet, at full voltage, over the rated values
  current: 6.5
  torque: 1.8
  breakdown_torque: 2.5
  time: 1 s
  load_torque: 20 %                # the pump's, at rest
  power_factor: 0.83               # at rated load
supply:
  short_circuit_power: 800 kVA     # at the bus; for a transformer alone, its rating over its impedance
  least_voltage: 90 %              # 80 to 85 % for rare starts
winding: {temperature: 105 degC, rise: 65 K, current_density: 6 A/mm2}   # at rated load
starts_a_day: 20
starters:
  reactor_voltage: 70 %
  autotransformer_tap: 65 %
  soft_starter_current: 4          # its limit, over the rated current
  converter_current: 1.1
  converter_ramp: 10 s

# Each saving may be left out.
repairs: {major_cost: 2500, minor_cost: 1200, between_failures: 60 months, between_failures_soft: 96 months}
bearings: {cost: 600, life: 2 years}
movable_energy: 5355 kWh           # a year, of an even load that could sit out the peak and make it up at night
tariff:
  currency: UAH
  price: 5.75
  zones:
    night: {factor: 0.411, hours: ["23:00-07:00"]}
    peak: {factor: 1.5, hours: ["08:00-11:00", "20:00-22:00"]}
investment: {soft_starter: 9000, converter: 30000, installation_factor: 1.2, discount_rate: 10 %, life: 10 years}
