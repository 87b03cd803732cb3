name: Sessy
integration: sessy
source:
  repository: PimDoos/ha-sessy
  version: 9d094cf
  files: [custom_components/sessy/*.py, custom_components/sessy/translations/en.json]
  derived: keys
  options_in: {select.powerstrategy: battery_strategy}
unique_id: "sessy-{id}-sensor-{key}"
anchor: sensor.stateofcharge

level: sensor.stateofcharge
battery_power: sensor.power
charge_power: number.powersetpoint@max

read_back_seconds: 90
modes:
  normal:
    steps:
      - {restore: select.powerstrategy, else: nom}
  charge:
    steps:
      - {borrow: select.powerstrategy, to: api}
      - wait: number.powersetpoint
      - {set: number.powersetpoint, to: -$power}
  idle:
    steps:
      - {borrow: select.powerstrategy, to: idle}
  export:
    steps:
      - {borrow: select.powerstrategy, to: api}
      - wait: number.powersetpoint
      - {set: number.powersetpoint, to: $power}
notes: Choose the strategy Net zero, as Dynamic works against the plan.
