format: 1
title: TUF-2000M ultrasonic flow meter
grade: code
signals:
  flow: {register: 0, type: float32, order: CDAB, unit: m3/h}
  volume: {register: 114, type: float32, order: CDAB, unit: m3}
samples:
  - holding: {0: [0x8000, 0x437A], 114: [0x2000, 0x47F1]}
    expect: {flow: 250.5, volume: 123456}
