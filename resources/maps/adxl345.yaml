# Sources: Analog Devices' drivers/accel/adxl345/adxl345.h in no-OS; Arduino/ADXL345 of
# github.com/jrowberg/i2cdevlib for scales and side effects; Linux's drivers/iio/accel/adxl345_spi.c
# and NuttX's sensor notes for SPI.
# yaml-language-server: $schema=map.schema.json
name: ADXL345
description: Accelerometer. It measures once POWER_CTL.MEASURE is set.
i2c: { addresses: [0x53, 0x1D] }
spi: { mode: 3, maxHz: 5000000, read: 0x80, increment: 0x40 }
byteOrder: little
autoIncrement: true

registers:
  DEVID: { address: 0x00, access: ro, reset: 0xE5 }
  THRESH_TAP: { address: 0x1D, scale: 62.5, unit: mg }
  OFSX: &offset { address: 0x1E, signed: true, scale: 15.6, unit: mg }
  OFSY: { <<: *offset, address: 0x1F }
  OFSZ: { <<: *offset, address: 0x20 }
  DUR: { address: 0x21, scale: 0.625, unit: ms, description: The longest tap }
  LATENT: { address: 0x22, scale: 1.25, unit: ms, description: The pause before WINDOW }
  WINDOW: { address: 0x23, scale: 1.25, unit: ms, description: When a second tap may begin }
  THRESH_ACT: { address: 0x24, scale: 62.5, unit: mg }
  THRESH_INACT: { address: 0x25, scale: 62.5, unit: mg }
  TIME_INACT: { address: 0x26, unit: s }
  ACT_INACT_CTL:
    address: 0x27
    fields:
      ACT_ACDC: 7
      ACT_X_EN: 6
      ACT_Y_EN: 5
      ACT_Z_EN: 4
      INACT_ACDC: 3
      INACT_X_EN: 2
      INACT_Y_EN: 1
      INACT_Z_EN: 0
  THRESH_FF: { address: 0x28, scale: 62.5, unit: mg, description: Free fall is below this }
  TIME_FF: { address: 0x29, scale: 5, unit: ms, description: The shortest free fall }
  TAP_AXES: { address: 0x2A, fields: { SUPPRESS: 3, TAP_X_EN: 2, TAP_Y_EN: 1, TAP_Z_EN: 0 } }
  ACT_TAP_STATUS:
    address: 0x2B
    access: ro
    fields: { ACT_X: 6, ACT_Y: 5, ACT_Z: 4, ASLEEP: 3, TAP_X: 2, TAP_Y: 1, TAP_Z: 0 }
  BW_RATE:
    address: 0x2C
    reset: 0x0A
    fields:
      LOW_POWER: 4
      RATE:
        bits: 3:0
        values:
          0: 0.1 Hz
          1: 0.2 Hz
          2: 0.39 Hz
          3: 0.78 Hz
          4: 1.56 Hz
          5: 3.13 Hz
          6: 6.25 Hz
          7: 12.5 Hz
          8: 25 Hz
          9: 50 Hz
          10: 100 Hz
          11: 200 Hz
          12: 400 Hz
          13: 800 Hz
          14: 1600 Hz
          15: 3200 Hz
  POWER_CTL:
    address: 0x2D
    fields:
      LINK: 5
      AUTO_SLEEP: 4
      MEASURE: 3
      SLEEP: 2
      WAKEUP: { bits: 1:0, values: { 0: 8 Hz, 1: 4 Hz, 2: 2 Hz, 3: 1 Hz } }
  INT_ENABLE:
    address: 0x2E
    fields: &events
      DATA_READY: 7
      SINGLE_TAP: 6
      DOUBLE_TAP: 5
      ACTIVITY: 4
      INACTIVITY: 3
      FREE_FALL: 2
      WATERMARK: 1
      OVERRUN: 0
  INT_MAP: { address: 0x2F, description: Which pin each event drives, fields: *events }
  INT_SOURCE:
    address: 0x30
    access: ro
    fields:
      <<: *events
      SINGLE_TAP: { bits: 6, onRead: clear }
      DOUBLE_TAP: { bits: 5, onRead: clear }
      ACTIVITY: { bits: 4, onRead: clear }
      INACTIVITY: { bits: 3, onRead: clear }
      FREE_FALL: { bits: 2, onRead: clear }
  DATA_FORMAT:
    address: 0x31
    fields:
      SELF_TEST: 7
      SPI: 6
      INT_INVERT: 5
      FULL_RES: { bits: 3, description: Keeps 3.9 mg a step in every range }
      JUSTIFY: 2
      RANGE: { bits: 1:0, values: { 0: 2 g, 1: 4 g, 2: 8 g, 3: 16 g } }
  DATAX: &output
    address: 0x32
    size: 16
    access: ro
    onRead: modify
    signed: true
    description: A read takes the sample, from the FIFO if that is on, and clears DATA_READY
  DATAY: { <<: *output, address: 0x34 }
  DATAZ: { <<: *output, address: 0x36 }
  FIFO_CTL:
    address: 0x38
    fields:
      FIFO_MODE: { bits: 7:6, values: { 0: bypass, 1: FIFO, 2: stream, 3: trigger } }
      TRIGGER: 5
      SAMPLES: 4:0
  FIFO_STATUS: { address: 0x39, access: ro, fields: { FIFO_TRIG: 7, ENTRIES: 5:0 } }
