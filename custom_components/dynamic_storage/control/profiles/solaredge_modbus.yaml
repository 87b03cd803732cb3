name: SolarEdge
integration: solaredge_modbus
source:
  repository: home-assistant/core
  version: "2026.12"
  files: homeassistant/components/solaredge_modbus/*.*
unique_id: "{id}_{key}"
unique_ids:
  sensor.state_of_energy: "{id}_battery_*_{key}"
  sensor.dc_power: "{id}_battery_*_{key}"
  sensor.rated_energy: "{id}_battery_*_{key}"
  sensor.max_charge_power: "{id}_battery_*_{key}"
  sensor.max_discharge_power: "{id}_battery_*_{key}"
checked: registers
anchor: select.storage_control_mode

level: sensor.state_of_energy
battery_power: -sensor.dc_power
capacity: sensor.rated_energy
charge_power: sensor.max_charge_power
discharge_power: sensor.max_discharge_power

direct: true
# The inverter has a time-out, an hour unless changed, which this integration cannot set.
repeat_minutes: 55
read_back_seconds: 330
first:
  - {borrow: select.storage_control_mode, to: remote_control}
  - wait: select.storage_command_mode
  - {borrow: select.storage_default_mode, to: maximize_self_consumption}
modes:
  normal:
    steps:
      - {restore: select.storage_command_mode, else: maximize_self_consumption}
  charge:
    repeat: true
    steps:
      - {borrow: select.storage_ac_charge_policy, to: always}
      - {borrow: number.charge_limit, to: $power}
      - {borrow: select.storage_command_mode, to: charge_from_solar_and_grid, always: true}
  hold:
    steps:
      - {borrow: number.discharge_limit, to: 0}
      - {borrow: select.storage_command_mode, to: maximize_self_consumption}
  idle:
    repeat: true
    steps:
      - {borrow: select.storage_command_mode, to: solar_only, always: true}
  export:
    repeat: true
    steps:
      - {borrow: number.discharge_limit, to: $power}
      - {borrow: select.storage_command_mode, to: discharge_to_maximize_export, always: true}

solar_limit:
  no_export:
    - {borrow: number.site_limit, to: 0}
notes: >-
  The command time-out stays as it is set in the inverter. To spare the flash memory, leave the
  control mode at remote control. The solar limit acts only if export control is on.
