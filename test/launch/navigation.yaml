/**/planner:
  ros__parameters:
    axes: rzyz
