integration: solax_modbus
source:
  repository: wills106/homeassistant-solax-modbus
  version: 27875b3b
  files: custom_components/solax_modbus/plugin_solax.py
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.battery_power_charge

level: sensor.battery_capacity
battery_power: -sensor.battery_power_charge
grid_power: -sensor.measured_power
solar: sensor.pv_power_total
load: sensor.house_load
capacity: sensor.bms_battery_capacity

direct: true
repeat_minutes: 10
read_back_seconds: 90
solar_limit:
  no_export:
    - {borrow: number.export_control_user_limit, to: 0}
advice: Remote control needs an inverter of generation 4 or later.

# The selects and numbers are local values, which the button sends. Nothing goes to the EEPROM.
variants:
  gen4:
    name: SolaX Gen4, Gen5
    notes: Poll at least every 20 s, or commands have gaps. `hold` lets a full battery sink to 98 %.
    modes:
      normal:
        steps:
          - {set: select.remotecontrol_power_control, to: Disabled}
          - press: button.remotecontrol_trigger
        shows: {sensor.modbus_power_control: Disabled}
      charge:
        repeat: true
        steps:
          - {set: select.remotecontrol_power_control, to: Enabled Battery Control}
          - {set: number.remotecontrol_active_power, to: $power}
          - &duration {set: number.remotecontrol_autorepeat_duration, to: $duration}
          - press: button.remotecontrol_trigger
        shows: &controlled {sensor.modbus_power_control: Enabled Power Control}
      hold:
        repeat: true
        steps:
          - {set: select.remotecontrol_power_control, to: Enabled No Discharge}
          - *duration
          - press: button.remotecontrol_trigger
        shows: *controlled
      idle:
        repeat: true
        inferred: true
        steps:
          - {set: select.remotecontrol_power_control, to: Enabled Battery Control}
          - {set: number.remotecontrol_active_power, to: 0}
          - *duration
          - press: button.remotecontrol_trigger
        shows: *controlled
      export:
        repeat: true
        steps:
          - {set: select.remotecontrol_power_control, to: Enabled Battery Control}
          - {set: number.remotecontrol_active_power, to: -$power}
          - *duration
          - press: button.remotecontrol_trigger
        shows: *controlled
  gen6:
    name: SolaX Gen6
    notes: Not for inverters in parallel.
    modes:
      normal:
        steps:
          - {set: select.remotecontrol_power_control_mode, to: Disabled}
          - press: button.powercontrolmode8_trigger
        shows: {sensor.modbus_power_control: Disabled}
      charge:
        repeat: true
        steps:
          - &push
            set: select.remotecontrol_power_control_mode
            to: Mode 8 - PV and BAT control - Duration
          - {set: number.remotecontrol_push_mode_power_8_9, to: -$power}
          - *duration
          - press: button.powercontrolmode8_trigger
        shows: &pushed {sensor.modbus_power_control: "!Disabled"}
      hold:
        repeat: true
        steps:
          - {set: select.remotecontrol_power_control_mode, to: Enabled No Discharge}
          - *duration
          - press: button.powercontrolmode8_trigger
        shows: *pushed
      export:
        repeat: true
        steps:
          - *push
          - {set: number.remotecontrol_push_mode_power_8_9, to: $power}
          - *duration
          - press: button.powercontrolmode8_trigger
        shows: *pushed
