format: 1
title: Endress+Hauser Promag 800
grade: code
notes:
  - Units and word order are set on the meter. This takes m3/h, m3 and the low word first; if they differ, give the signal its unit or order.
limits: {max_registers: 2}   # longer reads failed
signals:
  flow: {register: 2008, type: float32, order: CDAB, unit: m3/h}
  volume: {register: 2609, type: float32, order: CDAB, unit: m3}
samples:
  - holding: {2008: [0x8000, 0x437A], 2609: [0x2000, 0x47F1]}
    expect: {flow: 250.5, volume: 123456}
