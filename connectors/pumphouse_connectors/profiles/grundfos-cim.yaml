format: 1
title: Grundfos pump with a CIM module
grade: code
notes:
  - Power and energy are measured at the supply.
  - The word order was not seen; the high word is taken to come first.
  - A value with all its bits set is taken to mean that the pump does not have it.
signals:
  running: {register: 200, table: input, bit: 6}
  fault: {register: 200, table: input, bit: 10}
  head: {register: 300, table: input, scale: 0.001, invalid: [0xFFFF], unit: bar}
  flow: {register: 301, table: input, scale: 0.1, invalid: [0xFFFF], unit: m3/h}
  speed: {register: 303, table: input, invalid: [0xFFFF], unit: rpm}
  frequency: {register: 304, table: input, scale: 0.1, invalid: [0xFFFF], unit: Hz}
  current: {register: 308, table: input, scale: 0.1, invalid: [0xFFFF], unit: A}
  power: {register: 311, table: input, type: uint32, invalid: [0xFFFFFFFF], unit: W, measured_at: supply}
  energy: {register: 331, table: input, type: uint32, invalid: [0xFFFFFFFF], unit: kWh, measured_at: supply}
samples:
  - input: {200: [0x0040], 300: [4200, 655, 0, 2850, 485], 308: [204], 311: [0, 11200], 331: [1, 4464]}
    expect: {running: 1, fault: 0, head: 4.2, flow: 65.5, speed: 2850, frequency: 48.5, current: 20.4, power: 11200, energy: 70000}
  - input: {301: [0xFFFF]}
    expect: {flow: invalid}
