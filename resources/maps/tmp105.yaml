# Sources: Texas Instruments' TMP105 data sheet (SLLS648D), tables 1 to 5; QEMU's hw/sensor/tmp105.c
# for CONFIG and the limits; the data sheet of the sister part TMP106 (SLLS672A) for the addresses.
# yaml-language-server: $schema=map.schema.json
name: TMP105
description: Temperature sensor. In interrupt mode, reading any register releases the ALERT pin.
i2c: { addresses: [0x48, 0x49] }
dataBits: 16
byteOrder: big

registers:
  TEMP:
    address: 0
    access: ro
    reset: 0
    description: The latest conversion
    fields: &temperature
      T: { bits: 15:4, signed: true, scale: 0.0625, unit: °C }
  CONFIG:
    address: 1
    size: 8
    reset: 0
    description: Resolution, power and the ALERT pin
    fields:
      OS: { bits: 7, access: wo, onWrite: w1s, description: Converts once while shut down }
      R:
        bits: 6:5
        description: Resolution
        values: { 0: 9 bits, 1: 10 bits, 2: 11 bits, 3: 12 bits }
      F:
        bits: 4:3
        description: Faults in a row before an alert
        values: { 0: 1 fault, 1: 2 faults, 2: 4 faults, 3: 6 faults }
      POL: { bits: 2, description: Level of ALERT, values: { 0: active low, 1: active high } }
      TM: { bits: 1, description: Thermostat mode, values: { 0: comparator, 1: interrupt } }
      SD: { bits: 0, description: Stops converting }
  T_LOW:
    address: 2
    reset: 0x4B00
    description: An alert ends below this
    fields: *temperature
  T_HIGH:
    address: 3
    reset: 0x5000
    description: An alert begins at this
    fields: *temperature
