name: Sungrow SH
# A package of YAML, whose entities have no device.
integration: [template, modbus]
source:
  repository: mkaiser/Sungrow-SHx-Inverter-Modbus-Home-Assistant
  version: 63beec6
  files: modbus_sungrow.yaml
# With several inverters the ids end in _inv_1, _inv_2 and so on.
unique_id: "{key}{id}"
scope: integration
checked: registers
anchor: select.uid_ems_mode

level: sensor.sg_battery_level
battery_power: sensor.sg_battery_power
grid_power: sensor.sg_meter_active_power
solar: sensor.sg_total_dc_power
load: sensor.sg_load_power
capacity: sensor.uid_battery_capacity_high_precision
charge_power: number.uid_battery_max_charge_power@max
discharge_power: number.uid_battery_max_discharge_power@max

read_back_seconds: 60
modes:
  normal:
    steps:
      - {set: select.uid_battery_forced_charge_discharge, to: Stop (default)}
      - {set: select.uid_ems_mode, to: Self-consumption mode (default)}
  charge:
    steps:
      - {borrow: number.uid_battery_forced_charge_discharge_power, to: $power}
      - {set: select.uid_ems_mode, to: Forced mode}
      - {set: select.uid_battery_forced_charge_discharge, to: Forced charge}
  hold:
    steps:
      - {borrow: number.uid_battery_max_discharge_power, to: $min}
  idle:
    steps:
      - {set: select.uid_battery_forced_charge_discharge, to: Stop (default)}
      - {set: select.uid_ems_mode, to: Forced mode}
  export:
    steps:
      - {borrow: number.uid_battery_forced_charge_discharge_power, to: $power}
      - {set: select.uid_ems_mode, to: Forced mode}
      - {set: select.uid_battery_forced_charge_discharge, to: Forced discharge}

solar_limit:
  no_export:
    - {borrow: number.uid_export_power_limit, to: $min}
    - {borrow: switch.sg_export_power_limit_switch, to: on}
notes: In `hold` the battery may still give 10 W.
