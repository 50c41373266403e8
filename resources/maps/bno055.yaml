# Sources: bno055.h of github.com/boschsensortec/BNO055_driver; Linux's
# drivers/iio/imu/bno055/bno055.c for access. Offsets and interrupt thresholds are left out.
# yaml-language-server: $schema=map.schema.json
name: BNO055
description: Orientation sensor. Scales hold while UNIT_SEL selects m/s^2, degrees and Celsius.
i2c: { addresses: [0x28, 0x29] }
byteOrder: little
autoIncrement: true
pageSelect: PAGE_ID

registers:
  PAGE_ID: { address: 0x07, description: Which page the other addresses show }

pages:
  0:
    CHIP_ID: { address: 0x00, access: ro, reset: 0xA0 }
    ACC_ID: { address: 0x01, access: ro }
    MAG_ID: { address: 0x02, access: ro }
    GYR_ID: { address: 0x03, access: ro }
    SW_REV_ID: { address: 0x04, size: 16, access: ro }
    BL_REV_ID: { address: 0x06, access: ro }
    ACC_X: &acc { address: 0x08, size: 16, access: ro, signed: true, scale: 1/100, unit: m/s^2 }
    ACC_Y: { <<: *acc, address: 0x0A }
    ACC_Z: { <<: *acc, address: 0x0C }
    MAG_X: &mag { <<: *acc, address: 0x0E, scale: 1/16, unit: µT }
    MAG_Y: { <<: *mag, address: 0x10 }
    MAG_Z: { <<: *mag, address: 0x12 }
    GYR_X: &gyr { <<: *mag, address: 0x14, unit: °/s }
    GYR_Y: { <<: *gyr, address: 0x16 }
    GYR_Z: { <<: *gyr, address: 0x18 }
    EUL_HEADING: &angle { <<: *mag, address: 0x1A, unit: ° }
    EUL_ROLL: { <<: *angle, address: 0x1C }
    EUL_PITCH: { <<: *angle, address: 0x1E }
    QUA_W: &quaternion { address: 0x20, size: 16, access: ro, signed: true }
    QUA_X: { <<: *quaternion, address: 0x22 }
    QUA_Y: { <<: *quaternion, address: 0x24 }
    QUA_Z: { <<: *quaternion, address: 0x26 }
    LIA_X: &linear { <<: *acc, address: 0x28, description: Acceleration without gravity }
    LIA_Y: { <<: *linear, address: 0x2A }
    LIA_Z: { <<: *linear, address: 0x2C }
    GRV_X: &gravity { <<: *acc, address: 0x2E, description: Gravity }
    GRV_Y: { <<: *gravity, address: 0x30 }
    GRV_Z: { <<: *gravity, address: 0x32 }
    TEMP: { address: 0x34, access: ro, signed: true, unit: °C }
    CALIB_STAT: { address: 0x35, access: ro, fields: { SYS: 7:6, GYR: 5:4, ACC: 3:2, MAG: 1:0 } }
    ST_RESULT:
      address: 0x36
      access: ro
      description: Results of the self-test
      fields: { MCU: 3, GYR: 2, MAG: 1, ACC: 0 }
    # Marked as a precaution: the sources do not say whether a read clears it.
    INT_STA:
      address: 0x37
      access: ro
      onRead: modify
      fields: &events { ACC_NM: 7, ACC_AM: 6, ACC_HIGH_G: 5, GYR_HIGH_RATE: 3, GYR_AM: 2 }
    SYS_STATUS: { address: 0x39, access: ro }
    SYS_ERR: { address: 0x3A, access: ro }
    UNIT_SEL:
      address: 0x3B
      fields:
        ORIENTATION: { bits: 7, description: Android's direction of pitch }
        TEMP: { bits: 4, values: { 0: Celsius, 1: Fahrenheit } }
        EUL: { bits: 2, values: { 0: degrees, 1: radians } }
        GYR: { bits: 1, values: { 0: dps, 1: rad/s } }
        ACC: { bits: 0, values: { 0: m/s^2, 1: mg } }
    OPR_MODE:
      address: 0x3D
      fields:
        MODE:
          bits: 3:0
          values:
            0: CONFIG
            1: ACCONLY
            2: MAGONLY
            3: GYRONLY
            4: ACCMAG
            5: ACCGYRO
            6: MAGGYRO
            7: AMG
            8: IMU
            9: COMPASS
            10: M4G
            11: NDOF_FMC_OFF
            12: NDOF
    PWR_MODE:
      address: 0x3E
      fields:
        MODE: { bits: 1:0, values: { 0: normal, 1: low power, 2: suspend } }
    SYS_TRIGGER:
      address: 0x3F
      fields:
        CLK_SEL: { bits: 7, description: Uses the external clock }
        RST_INT: { bits: 6, onWrite: w1s }
        RST_SYS: { bits: 5, access: wo, onWrite: w1s }
        SELF_TEST: { bits: 0, onWrite: w1s }
    TEMP_SOURCE:
      address: 0x40
      fields:
        SOURCE: { bits: 1:0, values: { 0: accelerometer, 1: gyroscope } }
    AXIS_MAP_CONFIG: { address: 0x41, reset: 0x24, fields: { REMAP: 5:0 } }
    AXIS_MAP_SIGN:
      { address: 0x42, description: Turns an axis around, fields: { X: 2, Y: 1, Z: 0 } }
  1:
    ACC_CONFIG:
      address: 0x08
      fields:
        PWR_MODE:
          bits: 7:5
          values:
            { 0: normal, 1: suspend, 2: low power 1, 3: standby, 4: low power 2, 5: deep suspend }
        BANDWIDTH:
          bits: 4:2
          values:
            0: 7.81 Hz
            1: 15.63 Hz
            2: 31.25 Hz
            3: 62.5 Hz
            4: 125 Hz
            5: 250 Hz
            6: 500 Hz
            7: 1000 Hz
        RANGE: { bits: 1:0, values: { 0: 2 g, 1: 4 g, 2: 8 g, 3: 16 g } }
    MAG_CONFIG:
      address: 0x09
      fields:
        PWR_MODE: { bits: 6:5, values: { 0: normal, 1: sleep, 2: suspend, 3: forced } }
        OPR_MODE: { bits: 4:3, values: { 0: low power, 1: regular, 2: enhanced, 3: accurate } }
        RATE:
          bits: 2:0
          values: { 0: 2 Hz, 1: 6 Hz, 2: 8 Hz, 3: 10 Hz, 4: 15 Hz, 5: 20 Hz, 6: 25 Hz, 7: 30 Hz }
    GYR_CONFIG_0:
      address: 0x0A
      fields:
        BANDWIDTH:
          bits: 5:3
          values:
            { 0: 523 Hz, 1: 230 Hz, 2: 116 Hz, 3: 47 Hz, 4: 23 Hz, 5: 12 Hz, 6: 64 Hz, 7: 32 Hz }
        RANGE:
          { bits: 2:0, values: { 0: 2000 dps, 1: 1000 dps, 2: 500 dps, 3: 250 dps, 4: 125 dps } }
    GYR_CONFIG_1:
      address: 0x0B
      fields:
        PWR_MODE:
          bits: 2:0
          values: { 0: normal, 1: fast start, 2: deep suspend, 3: suspend, 4: power save }
    INT_MSK: { address: 0x0F, fields: *events }
    INT_EN: { address: 0x10, fields: *events }
