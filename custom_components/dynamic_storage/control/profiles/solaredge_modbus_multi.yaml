name: SolarEdge
integration: solaredge_modbus_multi
source:
  repository: WillCodeForCats/solaredge-modbus-multi
  version: f0ab4b1
  files: custom_components/solaredge_modbus_multi/*.py
unique_id: "{id}_{key}"
unique_ids:
  sensor.battery_soe: "{id}_B1_{key}"
  sensor.dc_power: "{id}_B?_{key}"
  sensor.max_energy: "{id}_B?_{key}"
  sensor.max_charge_power: "{id}_B?_{key}"
  sensor.max_discharge_power: "{id}_B?_{key}"
checked: registers
anchor: sensor.battery_soe

level: sensor.battery_soe
battery_power: -sensor.dc_power
capacity: sensor.max_energy
charge_power: sensor.max_charge_power
discharge_power: sensor.max_discharge_power

direct: true
# Periodic writes damage the flash memory, so commands are long.
repeat_minutes: 55
read_back_seconds: 330
first:
  - {borrow: select.storage_control_mode, to: Remote Control}
  - wait: select.storage_command_mode
  - {borrow: select.storage_default_mode, to: Maximize Self Consumption}
modes:
  normal:
    steps:
      - {restore: select.storage_command_mode, else: Maximize Self Consumption}
  charge:
    repeat: true
    steps:
      - {borrow: select.ac_charge_policy, to: Always Allowed}
      - &timeout {borrow: number.storage_command_timeout, to: $duration, always: true}
      - {borrow: number.storage_charge_limit, to: $power}
      - {borrow: select.storage_command_mode, to: Charge from Solar Power and Grid, always: true}
  hold:
    steps:
      - {borrow: number.storage_discharge_limit, to: 0}
      - {borrow: select.storage_command_mode, to: Maximize Self Consumption}
  idle:
    repeat: true
    steps:
      - *timeout
      - {borrow: select.storage_command_mode, to: Solar Power Only (Off), always: true}
  export:
    repeat: true
    steps:
      - *timeout
      - {borrow: number.storage_discharge_limit, to: $power}
      - {borrow: select.storage_command_mode, to: Discharge to Maximize Export, always: true}

solar_limit:
  no_export:
    - {borrow: select.limit_control_mode, to: Export Control (Export/Import Meter)}
    - wait: number.site_limit
    - {borrow: number.site_limit, to: 0}
advice: Turn on Power Control Options and then Storage Control in the integration's options.
notes: >-
  To spare the flash memory, leave the control mode at Remote Control and the AC charge policy at
  Always Allowed. Lower the polling interval from its 300 s. A SolarEdge cloud programme can undo a
  command.
