attributes:
  resolution: { description: The smallest step of a reading }
  low_limit: { name: low limit, description: An alert ends below this }
  high_limit: { name: high limit, description: An alert begins at this }
