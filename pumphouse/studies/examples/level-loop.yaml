# Tuning a level loop. By the handbook its time constant, and so its integral time, is 6,183 s.
title: A 37 kW pump that holds a tank's level
method: handbook                   # takes the pump's curve as flat; curves, the default, is closer to a real station

pump:                              # or plant: plant.yaml, and pump: reservoir/P1
  curve: {flow: 92 m3/h, head: 79 m, efficiency: 65 %}
  motor: {power: 37 kW}
dynamics:
  synchronous_speed: 315 rad/s     # these two may be left out if the pump has a rated_speed
  slip: 2 %
  breakdown_torque: 2.8            # over rated torque
  inertia: 0.195 kg*m2             # of motor and pump

system: {static_head: 90 %}        # also flow and head; by default the working point is the rated one
area: 10 m2                        # of the tank
sensor: {gain: 1 V/m}              # or {range: 10 m}

settling_time: 3 s                 # the handbook's; a real tank wants minutes or hours
delay: 0 s
demand_step: 50 %                  # of the design flow

converter: {min_frequency: 43 Hz}  # below it the drive sleeps; by default, the left edge of the pump's zone
dead_band: 100 mm                  # it wakes when the level has fallen by this
float_band: 0.5 m                  # between the float switches that it replaces
daily_profile:                     # the demand, from midnight
  - {flow: 20 %, time: 5 h}
  - {flow: 70 %, time: 5 h}
  - {flow: 50 %, time: 8 h}
  - {flow: 65 %, time: 6 h}
