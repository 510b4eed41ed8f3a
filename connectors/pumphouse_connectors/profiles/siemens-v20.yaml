format: 1
title: Siemens SINAMICS V20
grade: manual
notes:
  - Power and energy are taken to be measured at the motor.
  - Current ends at 163.83 A, power at 327.67 kW and energy at 32,767 kWh. A sibling sticks there, so these read as saturated.
  - No status word was seen.
signals:
  frequency: {register: 23, type: int16, scale: 0.01, unit: Hz}
  speed: {register: 24, type: int16, unit: rpm}
  current: {register: 25, scale: 0.01, saturates_at: 16383, unit: A}
  power: {register: 27, scale: 0.01, saturates_at: 32767, unit: kW, measured_at: motor}
  energy: {register: 28, saturates_at: 32767, unit: kWh, measured_at: motor}
samples:
  - holding: {23: [4250, 2490, 1875, 0, 920, 3100]}
    expect: {frequency: 42.5, speed: 2490, current: 18.75, power: 9.2, energy: 3100}
  - holding: {23: [0xFF9C], 28: [32767]}
    expect: {frequency: -1, energy: saturated}
