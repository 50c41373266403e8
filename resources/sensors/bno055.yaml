compatible: { org: bosch, part: bno055 }
description: Accelerometer, gyroscope and magnetometer
supported-buses: [i2c]
deps: [pw_sensor/units.yaml, pw_sensor/channels.yaml]
channels:
  acceleration: [{ name: acceleration x }, { name: acceleration y }, { name: acceleration z }]
  rotational_velocity: [{ name: rotation x }, { name: rotation y }, { name: rotation z }]
  magnetic_field:
    [{ name: magnetic field x }, { name: magnetic field y }, { name: magnetic field z }]
  die_temperature: []
extras:
  snout:
    map: bno055
    expect:
      OPR_MODE.MODE: [7, 11, 12]
      UNIT_SEL.ACC: 0
      UNIT_SEL.GYR: 0
      UNIT_SEL.TEMP: 0
    channels:
      acceleration: [ACC_X, ACC_Y, ACC_Z]
      rotational_velocity: [GYR_X, GYR_Y, GYR_Z]
      magnetic_field: [MAG_X, MAG_Y, MAG_Z]
      die_temperature: TEMP
