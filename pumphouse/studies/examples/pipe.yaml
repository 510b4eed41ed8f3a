# Losses in pipes that follow one another. This one loses 2.50 m to friction.
title: A one-inch steel line

flow: 0.00145 m3/s
static_head: 12 m
viscosity: 1.14e-6 m2/s            # water at 15 degC, the default
pipes:
  - name: Riser
    length: 4.671 m
    diameter: 25.5 mm              # inside
    roughness: 0.15 mm
    # fittings: {two elbows: 1.8, check valve: 2.5, outlet: 1}   # loss coefficients, under any names

# A pump is optional, and gives the operating point. Or write plant: plant.yaml, and pump: booster/P1.
pump:
  curve:
    flow: {unit: m3/h, values: [2, 5, 8]}
    head: {unit: m, values: [19, 16, 10]}
    efficiency: {unit: "%", values: [38, 56, 50]}
  motor: {power: 0.55 kW, efficiency: 78 %}
pumps: 1
arrangement: parallel              # or series
# frequency: 45 Hz                 # on a converter; by default it runs on line
