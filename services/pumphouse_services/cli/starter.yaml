# A Pumphouse plant file. Put in your own figures, then run: pumphouse check plant.yaml
format: 1

site:
  name: My utility
  timezone: UTC                    # an IANA name, such as Europe/Kyiv; days and tariff zones follow it

tariff:
  currency: EUR
  price: 0.18                      # for one kWh; hours in no zone have factor 1
  zones:
    night: {factor: 0.6, hours: ["23:00-07:00"]}

history: {rows: samples}           # a historian file's rows: samples, or averages over their interval

pump_types:
  my-pump:
    rated_frequency: 50 Hz
    curve:                         # from the catalogue, at rated speed; efficiency may stand in for shaft_power
      flow: {unit: m3/h, values: [100, 200, 300]}
      head: {unit: m, values: [58, 52, 41]}
      shaft_power: {unit: kW, values: [27, 36, 44]}
    working_zone: [140 m3/h, 290 m3/h]
    motor: {power: 55 kW, efficiency: 94 %}

devices:                           # leave this out if you only audit files
  drive: {modbus: "tcp://127.0.0.1:5021", unit_id: 1, profile: abb-acs580, every: 1 s}
  meters: {modbus: "tcp://127.0.0.1:5022", unit_id: 1, every: 1 s}
  # plc: {opcua: "opc.tcp://127.0.0.1:4840", security: none, every: 1 s}

stations:
  my-station:
    signals:
      # A signal comes from a device, a historian file's column, or a constant. register is the 0-based wire address.
      flow: {device: meters, register: 0, type: float32, unit: m3/h, column: Flow}
      suction: {constant: 2, unit: m}
      discharge: {device: meters, register: 2, type: float32, unit: bar, column: Discharge}
    pumps:
      P1:
        type: my-pump
        converter: {efficiency: 97 %}
        device: drive              # its profile gives frequency, power, energy, current, running and fault
        signals:
          frequency: {column: P1 Hz, unit: Hz}
          power: {column: P1 kW, unit: kW}
    dictating_points:
      top-of-the-hill:
        min: 26 m
        max: 60 m
        signals:
          pressure: {device: meters, register: 4, type: float32, unit: bar, column: Hill}

# Alarms need no settings, but show only on the console until they have a route. Try it with: pumphouse notify plant.yaml
# notifications:
#   duty: {urls: ["${DUTY_URL}"]}  # an Apprise URL from the environment: Telegram, e-mail, SMS or a webhook
