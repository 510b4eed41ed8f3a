format: 1
title: Siemens SITRANS FM MAG 6000
grade: manual
signals:
  flow: {register: 3002, type: float32, unit: m3/s}
  volume: {register: 3014, type: float64, unit: m3}
samples:
  - holding: {3002: [0x3E80, 0], 3014: [0x412E, 0x8481, 0, 0]}
    expect: {flow: 0.25, volume: 1000000.5}
