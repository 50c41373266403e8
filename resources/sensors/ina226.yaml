compatible: { org: ti, part: ina226 }
description: The voltages of a current monitor
supported-buses: [i2c]
deps: [definitions/electrical.yaml]
channels:
  voltage: [{ name: bus voltage }, { name: shunt voltage }]
extras:
  snout:
    map: ina226
    expect: { CONFIG.MODE: 7 }
    channels:
      voltage: [BUS_VOLTAGE, SHUNT_VOLTAGE]
