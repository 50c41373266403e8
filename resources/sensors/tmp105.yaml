compatible: { org: ti, part: tmp105 }
description: Temperature sensor
supported-buses: [i2c]
deps:
  [
    pw_sensor/units.yaml,
    pw_sensor/channels.yaml,
    pw_sensor/attributes.yaml,
    definitions/limits.yaml,
  ]
channels:
  ambient_temperature: []
attributes:
  - { attribute: resolution, channel: ambient_temperature, units: temperature }
  - { attribute: low_limit, channel: ambient_temperature, units: temperature }
  - { attribute: high_limit, channel: ambient_temperature, units: temperature }
extras:
  snout:
    map: tmp105
    expect: { CONFIG.SD: 0 }
    channels:
      ambient_temperature: TEMP.T
    attributes:
      resolution: { field: CONFIG.R, values: { 0: 0.5, 1: 0.25, 2: 0.125, 3: 0.0625 } }
      low_limit: T_LOW.T
      high_limit: T_HIGH.T
