# A building's booster with more head than the top floor needs. By the handbook it saves 25,974 kWh a year.
title: A booster for a group of six-floor houses

floors: 6
housing: improved                  # 3.5 m a floor; standard is 3 m
buildings: group                   # 15 m on top; one is 10 m

pump:                              # or plant: plant.yaml, and pump: booster/P1
  curve: {flow: 38.3 m3/h, head: 52 m, efficiency: 50 %}
  motor: {power: 15 kW, efficiency: 90 %}
inlet_head: 12 m
outlet_head: 64 m                  # as measured; by default from the pump's curve
flow: 38.3 m3/h                    # the mean; by default the rated one
running_time: 4000 h               # a year
leakage: 10 %                      # of today's flow; leave it out if it is not known

converter_margin: 1.2              # 1.1 to 1.2
tariff: {currency: UAH, price: 4}
investment: {converter: 41144, installation_factor: 1.3, discount_rate: 10 %, life: 10 years}
