compatible: { org: maxim, part: ds3231 }
description: The temperature sensor of a real-time clock
supported-buses: [i2c]
deps: [pw_sensor/units.yaml, pw_sensor/channels.yaml]
channels:
  die_temperature: []
extras:
  snout:
    map: ds3231
    channels:
      die_temperature: TEMP.T
