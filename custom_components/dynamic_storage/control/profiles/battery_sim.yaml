name: Simulated battery
integration: battery_sim
source:
  repository: hif2k1/battery_sim
  version: 23ffd9a
  files: custom_components/battery_sim/*.py
  derived: options
  kinds: {number: slider}
unique_id: "{id} - {key}"
unique_ids: {sensor.battery: "{id}"}
checked: run
anchor: select.Battery Mode

level: sensor.state of charge
battery_power: [sensor.current discharging rate, -sensor.current charging rate]
# The real meters that feed the simulation do not see its battery.
chosen:
  net_load:
    - {setting: input_list, entity: sensor_id, where: {sensor_type: Import}}
    - {setting: input_list, entity: sensor_id, where: {sensor_type: Export}, sign: -1}
  solar: {setting: solar_energy_sensor}
capacity: sensor.battery@size_kwh
charge_power: number.charge_limit@max
discharge_power: number.discharge_limit@max
reserve: number.minimum_soc

requires:
  # The switch overrides the select.
  - {entity: switch.pause_battery, is: off}
direct: true
read_back_seconds: 10
modes:
  normal:
    steps:
      - {set: select.Battery Mode, to: Default mode}
  charge:
    steps:
      - {borrow: number.charge_limit, to: $power}
      - {borrow: number.maximum_soc, to: $target}
      - {set: select.Battery Mode, to: Force charge}
  hold:
    steps:
      - {set: select.Battery Mode, to: Charge only}
  idle:
    steps:
      - {set: select.Battery Mode, to: Pause battery}
  export:
    steps:
      - {borrow: number.discharge_limit, to: $power}
      - {set: select.Battery Mode, to: Force discharge}
notes: >-
  Lets you try everything without hardware. Add it in the user interface, as the meters of one in
  YAML cannot be found.
