name: Sofar
integration: solax_modbus
source:
  repository: wills106/homeassistant-solax-modbus
  version: 27875b3b
  files: custom_components/solax_modbus/plugin_sofar.py
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.battery_capacity_total

level: sensor.battery_capacity_total
battery_power: -sensor.battery_power_total
grid_power: -sensor.active_power_pcc_total
solar: sensor.pv_power_total
load: sensor.active_power_load_sys
unconfirmed_signs: [battery_power, grid_power]

direct: true
read_back_seconds: 90
first:
  - {borrow: select.charger_use_mode, to: Passive Mode}
  - {set: number.passive_mode_grid_power, to: 0}
modes:
  normal:
    steps:
      - {restore: select.charger_use_mode, else: Self Use}
  charge:
    steps:
      - {set: number.passive_mode_battery_power_min, to: $power}
      - {set: number.passive_mode_battery_power_max, to: $power}
      - press: button.passive_mode_battery_charge_discharge
  hold:
    steps:
      - {set: number.passive_mode_battery_power_min, to: 0}
      - {set: number.passive_mode_battery_power_max, to: $max}
      - press: button.passive_mode_battery_charge_discharge
  idle:
    steps:
      - {set: number.passive_mode_battery_power_min, to: 0}
      - {set: number.passive_mode_battery_power_max, to: 0}
      - press: button.passive_mode_battery_charge_discharge
  export:
    steps:
      - {set: number.passive_mode_battery_power_min, to: -$power}
      - {set: number.passive_mode_battery_power_max, to: -$power}
      - press: button.passive_mode_battery_charge_discharge

solar_limit:
  no_export:
    - {borrow: number.feedin_max_power, to: 0}
    - {borrow: select.feedin_limitation_mode, to: Enabled - Feed-in limitation}
    - press: button.feedin_limitation_mode
  restore:
    - restore: number.feedin_max_power
    - restore: select.feedin_limitation_mode
    - press: button.feedin_limitation_mode
notes: Set the inverter's passive mode time-out, so that a crash cannot leave a charge running.
