name: Fronius GEN24
integration: fronius_modbus
source:
  repository: callifo/fronius_modbus
  version: 78b77f9
  files: custom_components/fronius_modbus/const.py
unique_id: "{id}_{key}"
anchor: select.ext_control_mode

level: sensor.soc
battery_power: [sensor.mppt4_power, -sensor.mppt3_power]
solar: sensor.pv_power
load: sensor.load
capacity: sensor.WHRtg

direct: true
read_back_seconds: 60
# Choosing a mode zeroes the power, so the select comes first.
modes:
  normal:
    steps:
      - {restore: select.ext_control_mode, else: Auto}
  charge:
    steps:
      - {borrow: select.ext_control_mode, to: Charge from Grid}
      - wait: number.grid_charge_power
      - {set: number.grid_charge_power, to: $power}
  hold:
    steps:
      - {borrow: select.ext_control_mode, to: Block Discharging}
  export:
    steps:
      - {borrow: select.ext_control_mode, to: Discharge to Grid}
      - wait: number.grid_discharge_power
      - {set: number.grid_discharge_power, to: $power}
