# Sources: ds3231.h of the ESP8266 RTOS SDK port of esp-open-rtos' driver; Linux's
# drivers/rtc/rtc-ds3232.c, for the time and temperature formats of the family.
# yaml-language-server: $schema=map.schema.json
name: DS3231
description: Real-time clock with a temperature sensor
i2c: { addresses: [0x68] }
byteOrder: big
autoIncrement: true

registers:
  SECONDS: { address: 0x00, fields: &sixty { TENS: 6:4, ONES: 3:0 } }
  MINUTES: { address: 0x01, fields: *sixty }
  HOURS:
    address: 0x02
    fields: &hours
      MODE: { bits: 6, values: { 0: 24 hours, 1: 12 hours } }
      TENS: { bits: 5:4, description: With 12 hours the upper bit means PM }
      ONES: 3:0
  DAY: { address: 0x03, description: Of the week from 1 to 7 }
  DATE: { address: 0x04, fields: { TENS: 5:4, ONES: 3:0 } }
  MONTH: { address: 0x05, fields: { CENTURY: 7, TENS: 4, ONES: 3:0 } }
  YEAR: { address: 0x06, fields: { TENS: 7:4, ONES: 3:0 } }
  ALARM1_SECONDS: { address: 0x07, fields: &alarm { MASK: 7, <<: *sixty } }
  ALARM1_MINUTES: { address: 0x08, fields: *alarm }
  ALARM1_HOURS: { address: 0x09, fields: &alarmHours { MASK: 7, <<: *hours } }
  ALARM1_DAY: { address: 0x0A, fields: &alarmDay { MASK: 7, WEEKDAY: 6, TENS: 5:4, ONES: 3:0 } }
  ALARM2_MINUTES: { address: 0x0B, fields: *alarm }
  ALARM2_HOURS: { address: 0x0C, fields: *alarmHours }
  ALARM2_DAY: { address: 0x0D, fields: *alarmDay }
  CONTROL:
    address: 0x0E
    reset: 0x1C
    fields:
      EOSC: { bits: 7, description: Stops the clock while on battery }
      BBSQW: { bits: 6, description: Keeps the square wave while on battery }
      CONV: { bits: 5, onWrite: w1s, description: Measures the temperature now }
      RS: { bits: 4:3, values: { 0: 1 Hz, 1: 1024 Hz, 2: 4096 Hz, 3: 8192 Hz } }
      INTCN: { bits: 2, description: What INT/SQW shows, values: { 0: square wave, 1: alarms } }
      A2IE: 1
      A1IE: 0
  STATUS:
    address: 0x0F
    reset: 0x88
    fields:
      OSF: { bits: 7, onWrite: w0c, description: The clock has stood still }
      EN32KHZ: 3
      BSY: { bits: 2, access: ro }
      A2F: { bits: 1, onWrite: w0c, description: Alarm 2 went off }
      A1F: { bits: 0, onWrite: w0c, description: Alarm 1 went off }
  AGING: { address: 0x10, signed: true, description: Trims the oscillator }
  TEMP:
    address: 0x11
    size: 16
    access: ro
    description: Measured every 64 seconds
    fields:
      T: { bits: 15:6, signed: true, scale: 0.25, unit: °C }
