format: 1
title: Eastron SDM630
grade: code
notes:
  - The meter is taken to be at the supply, ahead of any converter. Energy is what was imported.
signals:
  power: {register: 52, table: input, type: float32, unit: W, measured_at: supply}
  energy: {register: 72, table: input, type: float32, unit: kWh, measured_at: supply}
  phase_1_current: {register: 6, table: input, type: float32, unit: A}
  phase_2_current: {register: 8, table: input, type: float32, unit: A}
  phase_3_current: {register: 10, table: input, type: float32, unit: A}
samples:
  - input: {6: [0x4248, 0, 0x424C, 0, 0x4244, 0], 52: [0x46FA, 0], 72: [0x47F1, 0x2000]}
    expect: {power: 32000, energy: 123456, phase_1_current: 50, phase_2_current: 51, phase_3_current: 49}
