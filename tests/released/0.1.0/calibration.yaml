# Written by `pumphouse calibrate`. Factors multiply the catalogue's curves; doubts are shares at 90 %.
calibration_format: 1
stations:
  station:
    from: '2026-06-01T00:00:00+00:00'
    to: '2026-06-07T23:45:00+00:00'
    pumps:
      P1:
        catalogue: cbbad681d36b
        head_factor: 0.99988
        power_factor: 0.99988
        flow_factor: 1.0
        power_tilt: 0.0
        fixed_loss_kw: 0.0
        head_doubt: 0.010131
        power_doubt: 0.0053539
        hours: 168.0
        borrowed: false
        undetermined:
        - shape
        - fixed_loss
      P2:
        catalogue: cbbad681d36b
        head_factor: 0.99994
        power_factor: 0.99979
        flow_factor: 1.0
        power_tilt: 0.0
        fixed_loss_kw: 0.0
        head_doubt: 0.010296
        power_doubt: 0.0055892
        hours: 70.25
        borrowed: false
        undetermined:
        - shape
        - fixed_loss
