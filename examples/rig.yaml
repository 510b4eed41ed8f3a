# The laboratory pump of rig.csv. It has no catalogue curve: one measured point stands for a nameplate.
# rig.csv has no times, so give its rows one each (any step of a minute or more) before calibrating on it.
format: 1
pump_types:
  rig:
    curve: {flow: 1.26 L/s, head: 13.9 m, shaft_power: 0.65 kW}
    motor: {power: 0.75 kW}
stations:
  rig:
    signals:
      flow: {column: flow_l_s, unit: L/s}
      head: {column: head_m, unit: m}
    pumps:
      P1:
        type: rig
        converter: {}
        ramp: 0 s
        signals:
          frequency: {column: frequency_hz, unit: Hz}
          power: {column: power_w, unit: W}
