# Tuning a pressure loop. By the handbook its integral time is 6.96 s.
title: A 37 kW pump that holds its discharge pressure
method: handbook                   # takes the pump's curve as flat; curves, the default, is closer to a real station

pump:                              # or plant: plant.yaml, and pump: second-lift/P1
  curve: {flow: 92 m3/h, head: 79 m, efficiency: 65 %}
  motor: {power: 37 kW}
dynamics:
  synchronous_speed: 315 rad/s     # these two may be left out if the pump has a rated_speed
  slip: 2 %
  breakdown_torque: 2.8            # over rated torque
  inertia: 0.195 kg*m2             # of motor and pump

system:                            # the working point; tune at the least usual flow, where the loop is liveliest
  head: 80 %                       # of the rated head, or with a unit
  flow: 60 m3/h                    # the handbook uses neither this
  static_head: 20 m                # nor this
sensor: {gain: 0.5 V/m}            # the handbook's; for a real one, write {range: 10 bar}

settling_time: 3 s                 # to within 5 %
delay: 0 s                         # from pump to sensor: about 1 s for each km of main, plus the sensor's filter
disturbance: {head: 1 m, lag: 0.5 s}
