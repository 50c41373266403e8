units:
  voltage: { name: voltage, symbol: V }
channels:
  voltage: { description: A difference of electric potential, units: voltage }
