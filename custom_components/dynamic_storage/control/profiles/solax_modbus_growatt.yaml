name: Growatt
integration: solax_modbus
source:
  repository: wills106/homeassistant-solax-modbus
  version: 27875b3b
  files: custom_components/solax_modbus/plugin_growatt.py
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.battery_combined_power

level: sensor.battery_soc
battery_power: -sensor.battery_combined_power
solar: sensor.pv_power_total
load: sensor.total_house_load

repeat_minutes: 25
read_back_seconds: 90
modes:
  normal:
    steps:
      - {set: select.vpp_remote_control, to: Disabled}
      - {set: select.vpp_status, to: Disabled}
  charge:
    repeat: true
    steps:
      - {set: number.vpp_time, to: $duration}
      - {set: number.vpp_power, to: $power}
      - {borrow: select.vpp_allow_ac_charging, to: Enabled}
      - {set: select.vpp_remote_control, to: Enabled}
      - {set: select.vpp_status, to: Enabled}
    # The inverter ends the command by itself, and not every model has been seen to say so.
    shows: {select.vpp_status: Enabled}
  export:
    repeat: true
    steps:
      - {set: number.vpp_time, to: $duration}
      - {set: number.vpp_power, to: -$power}
      - {set: select.vpp_remote_control, to: Enabled}
      - {set: select.vpp_status, to: Enabled}
    shows: {select.vpp_status: Enabled}

solar_limit:
  no_export:
    - {borrow: number.grid_export_limit, to: 0}
advice: The VPP controls exist only on inverters that the integration counts as GEN3 or GEN4.
notes: >-
  Power is set in percent, so enter the battery's rated power. The solar limit acts only if Limit
  Grid Export names your meter.
