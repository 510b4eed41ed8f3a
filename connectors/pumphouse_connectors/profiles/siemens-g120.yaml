format: 1
title: Siemens SINAMICS G120
grade: manual; the status word from a sibling
notes:
  - Power and energy are taken to be measured at the motor.
  - Current ends at 163.83 A, power at 327.67 kW and energy at 32,767 kWh. A sibling sticks there, so these read as saturated.
signals:
  speed: {register: 340, type: int16, unit: rpm}
  frequency: {register: 341, type: int16, scale: 0.01, unit: Hz}
  current: {register: 344, scale: 0.01, saturates_at: 16383, unit: A}
  power: {register: 346, scale: 0.01, saturates_at: 32767, unit: kW, measured_at: motor}
  energy: {register: 347, saturates_at: 32767, unit: kWh, measured_at: motor}
  running: {register: 109, bit: 2}
  fault: {register: 109, bit: 3}
  warning: {register: 109, bit: 7}
  fault_code: {register: 399}
samples:
  - holding: {109: [0x0007], 340: [1420, 4800, 0, 0, 9850, 0, 5512, 20345], 399: [0]}
    expect: {speed: 1420, frequency: 48, current: 98.5, power: 55.12, energy: 20345, running: 1, fault: 0, warning: 0, fault_code: 0}
  - holding: {344: [16383, 0, 32767, 32767]}
    expect: {current: saturated, power: saturated, energy: saturated}
