# Sources: Zephyr's drivers/sensor/bosch/bme280/bme280.h; Linux's drivers/iio/pressure/bmp280-spi.c;
# the BME280 driver of github.com/oddlama/embedded-devices.
# yaml-language-server: $schema=map.schema.json
name: BME280
description: Pressure, humidity and temperature sensor. Its outputs are raw, before compensation.
i2c: { addresses: [0x76, 0x77] }
spi: { mode: 3, read: 0x80 }
byteOrder: big
autoIncrement: true

registers:
  DIG_T1: &unsigned
    address: 0x88
    size: 16
    byteOrder: little
    access: ro
    description: Factory calibration
  DIG_T2: &signed { <<: *unsigned, address: 0x8A, signed: true }
  DIG_T3: { <<: *signed, address: 0x8C }
  DIG_P1: { <<: *unsigned, address: 0x8E }
  DIG_P2: { <<: *signed, address: 0x90 }
  DIG_P3: { <<: *signed, address: 0x92 }
  DIG_P4: { <<: *signed, address: 0x94 }
  DIG_P5: { <<: *signed, address: 0x96 }
  DIG_P6: { <<: *signed, address: 0x98 }
  DIG_P7: { <<: *signed, address: 0x9A }
  DIG_P8: { <<: *signed, address: 0x9C }
  DIG_P9: { <<: *signed, address: 0x9E }
  DIG_H1: { <<: *unsigned, address: 0xA1, size: 8 }
  ID: { address: 0xD0, access: ro, reset: 0x60, values: { 0x58: BMP280, 0x60: BME280 } }
  RESET: { address: 0xE0, access: wo, values: { 0xB6: reset } }
  DIG_H2: { <<: *signed, address: 0xE1 }
  DIG_H3: { <<: *unsigned, address: 0xE3, size: 8 }
  DIG_H4_MSB: { <<: *signed, address: 0xE4, size: 8 }
  DIG_H5_H4_LSB: { <<: *unsigned, address: 0xE5, size: 8, fields: { H5: 7:4, H4: 3:0 } }
  DIG_H5_MSB: { <<: *signed, address: 0xE6, size: 8 }
  DIG_H6: { <<: *signed, address: 0xE7, size: 8 }
  CTRL_HUM:
    address: 0xF2
    description: Takes effect at the next write of CTRL_MEAS
    fields:
      OSRS_H:
        bits: 2:0
        description: Oversampling of humidity
        values: &oversampling { 0: skip, 1: x1, 2: x2, 3: x4, 4: x8, 5: x16 }
  STATUS:
    address: 0xF3
    access: ro
    fields:
      MEASURING: 3
      IM_UPDATE: { bits: 0, description: The calibration is being loaded }
  CTRL_MEAS:
    address: 0xF4
    reset: 0
    fields:
      OSRS_T: { bits: 7:5, description: Oversampling of temperature, values: *oversampling }
      OSRS_P: { bits: 4:2, description: Oversampling of pressure, values: *oversampling }
      MODE: { bits: 1:0, values: { 0: sleep, 1: forced, 3: normal } }
  CONFIG:
    address: 0xF5
    reset: 0
    description: Write it in sleep mode
    fields:
      T_SB:
        bits: 7:5
        description: The pause between measurements
        values:
          0: 0.5 ms
          1: 62.5 ms
          2: 125 ms
          3: 250 ms
          4: 500 ms
          5: 1000 ms
          6: 10 ms
          7: 20 ms
      FILTER: { bits: 4:2, values: { 0: off, 1: x2, 2: x4, 3: x8, 4: x16 } }
      SPI3W_EN: 0
  PRESS: &output { address: 0xF7, size: 24, access: ro, reset: 0x800000, fields: { ADC: 23:4 } }
  TEMP: { <<: *output, address: 0xFA }
  HUM: { address: 0xFD, size: 16, access: ro, reset: 0x8000 }
