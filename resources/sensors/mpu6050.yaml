compatible: { org: invensense, part: mpu6050 }
description: Accelerometer and gyroscope
supported-buses: [i2c]
deps: [pw_sensor/units.yaml, pw_sensor/channels.yaml, pw_sensor/attributes.yaml]
channels:
  acceleration: [{ name: acceleration x }, { name: acceleration y }, { name: acceleration z }]
  rotational_velocity: [{ name: rotation x }, { name: rotation y }, { name: rotation z }]
  die_temperature: []
attributes:
  - { attribute: range, channel: acceleration, units: acceleration }
  - { attribute: range, channel: rotational_velocity, units: rotational_velocity }
extras:
  snout:
    map: mpu6050
    expect: { PWR_MGMT_1.SLEEP: 0 }
    channels:
      acceleration:
        - &acceleration
          field: ACCEL_XOUT
          unit: g
          scale:
            by: ACCEL_CONFIG.AFS_SEL
            values: { 0: 1/16384, 1: 1/8192, 2: 1/4096, 3: 1/2048 }
        - { <<: *acceleration, field: ACCEL_YOUT }
        - { <<: *acceleration, field: ACCEL_ZOUT }
      rotational_velocity:
        - &rotation
          field: GYRO_XOUT
          unit: dps
          scale:
            by: GYRO_CONFIG.FS_SEL
            values: { 0: 1/131, 1: 1/65.5, 2: 1/32.8, 3: 1/16.4 }
        - { <<: *rotation, field: GYRO_YOUT }
        - { <<: *rotation, field: GYRO_ZOUT }
      die_temperature: TEMP_OUT
    attributes:
      acceleration.range:
        field: ACCEL_CONFIG.AFS_SEL
        unit: g
        values: { 0: 2, 1: 4, 2: 8, 3: 16 }
      rotational_velocity.range:
        field: GYRO_CONFIG.FS_SEL
        unit: dps
        values: { 0: 250, 1: 500, 2: 1000, 3: 2000 }
