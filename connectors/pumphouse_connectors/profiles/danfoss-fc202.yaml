format: 1
title: Danfoss VLT AQUA Drive FC 202
grade: code and sibling
notes:
  - Power and energy are taken to be measured at the motor.
  - The current's width was not seen; it is taken to be 32 bits.
  - A parameter's wire address is its number × 10 − 1.
limits: {max_gap: 0}   # the addresses between parameters are not registers
signals:
  frequency: {register: 16129, scale: 0.1, unit: Hz}
  power: {register: 16099, type: int32, scale: 0.01, unit: kW, measured_at: motor}
  speed: {register: 16169, type: int32, unit: rpm}
  current: {register: 16139, type: int32, scale: 0.01, unit: A}
  energy: {register: 15019, type: uint32, unit: kWh, measured_at: motor}
  running: {register: 50199, bit: 11}
  fault: {register: 50199, bit: 3}
  alarm_word: {register: 16899, type: uint32}
samples:
  - holding: {15019: [1, 0xE240], 16099: [0, 7525], 16129: [452], 16139: [0, 13250], 16169: [0, 1341], 16899: [1, 4], 50199: [0x0807]}
    expect: {frequency: 45.2, power: 75.25, speed: 1341, current: 132.5, energy: 123456, running: 1, fault: 0, alarm_word: 65540}
