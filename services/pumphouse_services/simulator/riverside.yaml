# A SIMULATED utility: none of these stations exists. The simulator writes this file with the ports that it serves.
# The curves are the catalogue's; the simulated pumps differ from them by a few percent, as real ones do.
format: 1

site:
  name: Riverside Water (simulated)
  timezone: Europe/Kyiv

tariff:
  currency: UAH
  price: 5.75                      # for one kWh; hours in no zone have factor 1
  co2_kg_per_kwh: 0.3
  zones:
    night: {factor: 0.411, hours: ["23:00-07:00"]}
    peak: {factor: 1.5, hours: ["08:00-11:00", "20:00-22:00"]}

pump_types:
  D2500-62:
    rated_speed: 980 rpm
    curve:                         # at rated speed
      flow: {unit: m3/h, values: [1600, 3000]}
      head: {unit: m, values: [70, 54]}
      shaft_power: {unit: kW, values: [390, 525]}
    working_zone: [1600 m3/h, 3000 m3/h]
    motor: {power: 630 kW, efficiency: 95 %, current: 1090 A}
  multistage-90-48:
    rated_speed: 2940 rpm
    curve:
      flow: {unit: m3/h, values: [40, 90, 125]}
      head: {unit: m, values: [62.48, 48.18, 31.63]}
      shaft_power: {unit: kW, values: [12.05, 15.17, 16.4]}
    working_zone: [55 m3/h, 120 m3/h]
    motor: {power: 18.5 kW, efficiency: 92.4 %, current: 33 A}
  end-suction-400-42:
    rated_speed: 1480 rpm
    curve:
      flow: {unit: m3/h, values: [200, 400, 520]}
      head: {unit: m, values: [51, 42, 33.72]}
      shaft_power: {unit: kW, values: [44.2, 56.6, 61.74]}
      npsh: {unit: m, values: [3.2, 4.6, 6.8]}
    working_zone: [260 m3/h, 500 m3/h]
    motor: {power: 75 kW, efficiency: 95 %, current: 133 A}

devices:
  drive: {modbus: "tcp://127.0.0.1:$drive", unit_id: 1, profile: abb-acs580, every: $every}
  meters: {modbus: "tcp://127.0.0.1:$meters", unit_id: 7, every: $every}
  plc: {opcua: "opc.tcp://127.0.0.1:$plc", security: none, every: $every}
  # The other two stations each have one gateway, with their drives and their PLC behind it.
  booster-drive-1: {modbus: "tcp://127.0.0.1:$booster", unit_id: 1, profile: abb-acs580, every: $every}
  booster-drive-2: {modbus: "tcp://127.0.0.1:$booster", unit_id: 2, profile: abb-acs580, every: $every}
  booster-drive-3: {modbus: "tcp://127.0.0.1:$booster", unit_id: 3, profile: abb-acs580, every: $every}
  booster-plc: {modbus: "tcp://127.0.0.1:$booster", unit_id: 10, every: $every}
  reservoir-drive-1: {modbus: "tcp://127.0.0.1:$reservoir", unit_id: 1, profile: abb-acs580, every: $every}
  reservoir-drive-2: {modbus: "tcp://127.0.0.1:$reservoir", unit_id: 2, profile: abb-acs580, every: $every}
  reservoir-plc: {modbus: "tcp://127.0.0.1:$reservoir", unit_id: 10, every: $every}

stations:
  # One pump on a converter holds the pressure; the other, direct on line, joins it while a factory takes water.
  second-lift:
    name: Second lift
    signals:
      # register is the 0-based wire address; table defaults to holding and order to ABCD.
      flow: {device: meters, register: 0, table: input, type: float32, order: CDAB, unit: m3/h}
      suction: {device: plc, node: "nsu=urn:riverside:plc;s=Suction", unit: kgf/cm2}
      discharge: {device: plc, node: "nsu=urn:riverside:plc;s=Discharge", unit: kgf/cm2}
      # A name that Pumphouse does not know is stored and trended like any other.
      hall_temperature: {device: meters, register: 20, type: int16, scale: 0.1, invalid: [-32768], unit: degC}
    pumps:
      P1:
        type: D2500-62
        converter: {efficiency: 97 %, min_frequency: 38 Hz}
        device: drive              # frequency, power, energy, current, running and fault, from its profile
      P2:
        type: D2500-62             # no converter: direct on line
        ramp: 5 s
        signals:
          power: {device: meters, register: 2, table: input, type: float32, order: CDAB, unit: kW}
          current: {device: meters, register: 4, table: input, type: float32, order: CDAB, unit: A}
          energy: {device: meters, register: 6, table: input, type: uint32, order: CDAB, scale: 0.1, unit: kWh}
          running: {device: meters, register: 21, type: uint16, bit: 0}
          fault: {device: meters, register: 21, type: uint16, bit: 1}
          # Its own gauge, ahead of its valve; without one, a pump is taken to see the station's discharge.
          discharge: {device: plc, node: "nsu=urn:riverside:plc;s=P2.Discharge", unit: kgf/cm2}
          valve: {device: plc, node: "nsu=urn:riverside:plc;s=P2.Valve", unit: "%"}
    dictating_points:
      hill-street:
        name: Hill Street
        min: 26 m
        max: 60 m
        signals:
          pressure: {device: plc, node: "nsu=urn:riverside:plc;s=HillStreet", unit: bar}

  # Three like pumps, all on converters, lift from a trunk main to a housing estate.
  booster:
    name: Booster
    signals:
      flow: {device: booster-plc, register: 0, type: float32, unit: m3/h}
      suction: {device: booster-plc, register: 2, type: float32, unit: bar}
      discharge: {device: booster-plc, register: 4, type: float32, unit: bar}
    pumps:
      P1: {type: multistage-90-48, converter: {efficiency: 97 %, min_frequency: 30 Hz}, device: booster-drive-1}
      P2: {type: multistage-90-48, converter: {efficiency: 97 %, min_frequency: 30 Hz}, device: booster-drive-2}
      P3: {type: multistage-90-48, converter: {efficiency: 97 %, min_frequency: 30 Hz}, device: booster-drive-3}
    dictating_points:
      oak-heights:
        name: Oak Heights
        min: 24 m
        max: 45 m
        signals:
          pressure: {device: booster-plc, register: 6, type: float32, unit: bar}

  # A duty pump and a standby hold the level of a reservoir of 400 m2, which overflows at 4.5 m.
  reservoir:
    name: Reservoir feed
    alarms:
      level_low: {limit: 1.5 m}
      level_high: {limit: 4.3 m}
    reservoir: {area: 400 m2, reserve: 100 m3}   # a schedule keeps within the alarms' limits, and above the reserve
    baseline: {kind: on_off, friction: {head: 8 m, flow: 400 m3/h}}   # float switches would fill it just as well
    signals:
      flow: {device: reservoir-plc, register: 0, type: float32, unit: m3/h}
      suction: {device: reservoir-plc, register: 2, type: float32, unit: bar}
      discharge: {device: reservoir-plc, register: 4, type: float32, unit: bar}
      level: {device: reservoir-plc, register: 6, type: float32, unit: m}
      outflow: {device: reservoir-plc, register: 8, type: float32, unit: m3/h}
    pumps:
      P1: {type: end-suction-400-42, converter: {efficiency: 97 %, min_frequency: 37 Hz}, device: reservoir-drive-1}
      P2: {type: end-suction-400-42, converter: {efficiency: 97 %, min_frequency: 37 Hz}, device: reservoir-drive-2}
