format: 1
title: Schneider Electric PM5100
grade: code
notes:
  - The meter is taken to be at the supply, ahead of any converter. Energy is what was imported; current is the phases' mean.
signals:
  power: {register: 3059, type: float32, unit: kW, measured_at: supply}
  energy: {register: 3203, type: int64, unit: Wh, measured_at: supply}
  current: {register: 3009, type: float32, unit: A}
samples:
  - holding: {3009: [0x42C8, 0], 3059: [0x427A, 0], 3203: [0, 1, 0x2A05, 0xF200]}
    expect: {power: 62.5, energy: 5000000000, current: 100}
