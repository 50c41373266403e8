# Sources: Texas Instruments' INA226 data sheet (SBOS547), register details; Zephyr's
# drivers/sensor/ti/ina226/ina226.c; the INA226 driver of github.com/oddlama/embedded-devices.
# yaml-language-server: $schema=map.schema.json
name: INA226
description: Current and power monitor
i2c:
  addresses:
    [0x40, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46, 0x47, 0x48, 0x49, 0x4A, 0x4B, 0x4C, 0x4D, 0x4E, 0x4F]
dataBits: 16
byteOrder: big

registers:
  CONFIG:
    address: 0x00
    reset: 0x4127
    description: Writing it restarts the conversion
    fields:
      RST: { bits: 15, access: wo, onWrite: w1s, description: Resets every register }
      AVG:
        bits: 11:9
        description: Samples in an average
        values: { 0: x1, 1: x4, 2: x16, 3: x64, 4: x128, 5: x256, 6: x512, 7: x1024 }
      VBUSCT:
        bits: 8:6
        description: Conversion time of the bus voltage
        values: &times
          0: 140 us
          1: 204 us
          2: 332 us
          3: 588 us
          4: 1100 us
          5: 2116 us
          6: 4156 us
          7: 8244 us
      VSHCT: { bits: 5:3, description: Conversion time of the shunt voltage, values: *times }
      MODE:
        bits: 2:0
        values:
          0: off
          1: shunt once
          2: bus once
          3: both once
          4: also off
          5: shunt continuous
          6: bus continuous
          7: both continuous
  SHUNT_VOLTAGE: { address: 0x01, access: ro, reset: 0, signed: true, scale: 0.0025, unit: mV }
  BUS_VOLTAGE: { address: 0x02, access: ro, reset: 0, scale: 0.00125, unit: V }
  POWER:
    address: 0x03
    access: ro
    reset: 0
    description: One step is 25 steps of CURRENT times a volt
  CURRENT:
    address: 0x04
    access: ro
    reset: 0
    signed: true
    description: In the steps that CALIBRATION sets
  CALIBRATION:
    address: 0x05
    reset: 0
    description: 0.00512 / (amperes in a step of CURRENT × ohms of the shunt)
    fields: { FS: 14:0 }
  MASK_ENABLE:
    address: 0x06
    reset: 0
    description: What drives the ALERT pin
    fields:
      SOL: { bits: 15, description: Shunt voltage above the limit }
      SUL: { bits: 14, description: Shunt voltage below the limit }
      BOL: { bits: 13, description: Bus voltage above the limit }
      BUL: { bits: 12, description: Bus voltage below the limit }
      POL: { bits: 11, description: Power above the limit }
      CNVR: { bits: 10, description: A finished conversion }
      AFF: { bits: 4, access: ro, onRead: clear, description: The limit was passed }
      CVRF: { bits: 3, access: ro, onRead: clear, description: A conversion has finished }
      OVF: { bits: 2, access: ro, description: CURRENT or POWER overflowed }
      APOL: { bits: 1, values: { 0: active low, 1: active high } }
      LEN: { bits: 0, description: Holds an alert until this register is read }
  ALERT_LIMIT: { address: 0x07, reset: 0, description: In the format of the watched register }
  MANUFACTURER_ID: { address: 0xFE, access: ro, reset: 0x5449 }
  DIE_ID: { address: 0xFF, access: ro, reset: 0x2260, fields: { DID: 15:4, RID: 3:0 } }
