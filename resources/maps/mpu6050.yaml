# Sources: Arduino/MPU6050 of github.com/jrowberg/i2cdevlib; Zephyr's
# drivers/sensor/tdk/mpu6050/mpu6050.c; a transcript of InvenSense's MPU-6000/6050 register map for
# the reset values and the temperature. The auxiliary I2C controller is left out.
# yaml-language-server: $schema=map.schema.json
name: MPU6050
description: Accelerometer and gyroscope. It starts asleep.
i2c: { addresses: [0x68, 0x69] }
byteOrder: big
autoIncrement: true

registers:
  SMPLRT_DIV:
    address: 0x19
    reset: 0
    description: Samples come at 1 kHz / (1 + this), or 8 kHz / (1 + this) with DLPF_CFG at 0
  CONFIG:
    address: 0x1A
    reset: 0
    fields:
      EXT_SYNC_SET: { bits: 5:3, description: Which output's lowest bit shows the FSYNC pin }
      DLPF_CFG:
        bits: 2:0
        description: Bandwidth of the gyroscope
        values: { 0: 256 Hz, 1: 188 Hz, 2: 98 Hz, 3: 42 Hz, 4: 20 Hz, 5: 10 Hz, 6: 5 Hz }
  GYRO_CONFIG:
    address: 0x1B
    reset: 0
    fields:
      FS_SEL: { bits: 4:3, values: { 0: 250 dps, 1: 500 dps, 2: 1000 dps, 3: 2000 dps } }
  ACCEL_CONFIG:
    address: 0x1C
    reset: 0
    fields:
      XA_ST: { bits: 7, description: Self-test of X }
      YA_ST: { bits: 6, description: Self-test of Y }
      ZA_ST: { bits: 5, description: Self-test of Z }
      AFS_SEL: { bits: 4:3, values: { 0: 2 g, 1: 4 g, 2: 8 g, 3: 16 g } }
  FIFO_EN:
    address: 0x23
    reset: 0
    description: What goes into the FIFO
    fields: { TEMP: 7, XG: 6, YG: 5, ZG: 4, ACCEL: 3 }
  INT_PIN_CFG:
    address: 0x37
    reset: 0
    fields:
      INT_LEVEL: { bits: 7, values: { 0: active high, 1: active low } }
      INT_OPEN: { bits: 6, values: { 0: push-pull, 1: open drain } }
      LATCH_INT_EN: { bits: 5, values: { 0: pulse, 1: hold } }
      INT_RD_CLEAR: { bits: 4, description: Lets a read of any register clear INT_STATUS }
      FSYNC_INT_LEVEL: 3
      FSYNC_INT_EN: 2
      I2C_BYPASS_EN: { bits: 1, description: Joins the auxiliary bus to this one }
  INT_ENABLE: { address: 0x38, reset: 0, fields: &events { MOT: 6, FIFO_OFLOW: 4, DATA_RDY: 0 } }
  INT_STATUS: { address: 0x3A, access: ro, onRead: clear, reset: 0, fields: *events }
  ACCEL_XOUT: &output { address: 0x3B, size: 16, access: ro, reset: 0, signed: true }
  ACCEL_YOUT: { <<: *output, address: 0x3D }
  ACCEL_ZOUT: { <<: *output, address: 0x3F }
  TEMP_OUT: { <<: *output, address: 0x41, scale: 1/340, offset: 36.53, unit: °C }
  GYRO_XOUT: { <<: *output, address: 0x43 }
  GYRO_YOUT: { <<: *output, address: 0x45 }
  GYRO_ZOUT: { <<: *output, address: 0x47 }
  SIGNAL_PATH_RESET: { address: 0x68, access: wo, reset: 0, fields: { GYRO: 2, ACCEL: 1, TEMP: 0 } }
  USER_CTRL:
    address: 0x6A
    reset: 0
    fields:
      FIFO_EN: 6
      FIFO_RESET: { bits: 2, access: wo, onWrite: w1s }
      SIG_COND_RESET: { bits: 0, access: wo, onWrite: w1s }
  PWR_MGMT_1:
    address: 0x6B
    reset: 0x40
    fields:
      DEVICE_RESET: { bits: 7, access: wo, onWrite: w1s }
      SLEEP: 6
      CYCLE: { bits: 5, description: Sleeps between single samples }
      TEMP_DIS: 3
      CLKSEL:
        bits: 2:0
        values:
          0: internal
          1: gyro X
          2: gyro Y
          3: gyro Z
          4: external 32 kHz
          5: external 19 MHz
          7: stopped
  PWR_MGMT_2:
    address: 0x6C
    reset: 0
    fields:
      { LP_WAKE_CTRL: 7:6, STBY_XA: 5, STBY_YA: 4, STBY_ZA: 3, STBY_XG: 2, STBY_YG: 1, STBY_ZG: 0 }
  FIFO_COUNT: { address: 0x72, size: 16, access: ro, reset: 0, description: Bytes in the FIFO }
  FIFO_R_W: { address: 0x74, onRead: modify, reset: 0, description: A read takes the oldest byte }
  WHO_AM_I: { address: 0x75, access: ro, reset: 0x68 }
