format: 1
title: Schneider Electric Altivar ATV630
grade: code
notes:
  - No register with kW or kWh was seen, so no power is measured; on a sibling, 3211 is a percentage. Take power from a meter.
  - The last fault's code stays after the fault has gone, so it is not given as fault_code.
signals:
  running: {register: 3201, bit: 2}
  fault: {register: 3201, bit: 3}
  frequency: {register: 3202, type: int16, scale: 0.1, unit: Hz}
  last_trip: {register: 7121}
samples:
  - holding: {3201: [0x0637, 475], 7121: [17]}
    expect: {running: 1, fault: 0, frequency: 47.5, last_trip: 17}
