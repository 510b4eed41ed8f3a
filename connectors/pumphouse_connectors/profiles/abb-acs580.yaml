format: 1
title: ABB ACS580
grade: code
notes:
  - Power is the drive's output, so it is taken to be measured at the motor. The energy counter is taken to be too.
  - Power is in hp if parameter 96.16 says so; then give the signal unit hp.
  - Not confirmed for the ACQ580.
signals:
  frequency: {register: 20211, type: int32, order: CDAB, scale: 0.01, unit: Hz}
  speed: {register: 20201, type: int32, order: CDAB, scale: 0.01, unit: rpm}
  current: {register: 20213, type: int32, order: CDAB, scale: 0.01, unit: A}
  power: {register: 20227, type: int32, order: CDAB, scale: 0.01, unit: kW, measured_at: motor}
  energy:
    parts: [{register: 117, scale: 1000000}, {register: 118, scale: 1000}, {register: 119}]
    unit: kWh
    measured_at: motor
  running: {register: 3, bit: 2}
  fault: {register: 3, bit: 3}
  warning: {register: 3, bit: 7}
  fault_code: {register: 400}
samples:
  - holding: {3: [0x0084], 117: [1, 23, 456], 400: [0], 20201: [0x4368, 2], 20211: [4987, 0, 0xC822, 0], 20227: [0x86A0, 1]}
    expect:
      {frequency: 49.87, speed: 1483.28, current: 512.34, power: 1000, energy: 1023456, running: 1, fault: 0, warning: 1, fault_code: 0}
