name: Marstek Venus
integration: marstek_modbus
source:
  repository: ViperRNMC/marstek_venus_modbus
  version: c8e79ed
  files: custom_components/marstek_modbus/registers/*.yaml
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.battery_soc

level: sensor.battery_soc
battery_power: -sensor.battery_power
unconfirmed_signs: battery_power
capacity: sensor.battery_total_energy

direct: true
read_back_seconds: 90
first:
  - save: select.user_work_mode
  # Owners have seen this switch drop by itself, so it is read back.
  - {set: switch.rs485_control_mode, to: on}
# The numbers have no unit.
modes:
  normal:
    steps:
      - {set: select.force_mode, to: standby}
      - restore: select.user_work_mode
      - {set: switch.rs485_control_mode, to: off}
  charge:
    steps:
      - {set: number.set_charge_power, to: $watts}
      - {set: select.force_mode, to: charge}
  idle:
    steps:
      - {set: select.force_mode, to: standby}
  export:
    steps:
      - {set: number.set_discharge_power, to: $watts}
      - {set: select.force_mode, to: discharge}
notes: Choose the work mode anti-feed. The integration reports no failed write.
