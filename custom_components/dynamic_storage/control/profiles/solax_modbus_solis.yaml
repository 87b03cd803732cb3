name: Solis
integration: solax_modbus
source:
  repository: wills106/homeassistant-solax-modbus
  version: 27875b3b
  files: custom_components/solax_modbus/plugin_solis.py
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.battery_input_energy

level: sensor.battery_soc
# Both are powers, whatever their keys say.
battery_power: [sensor.battery_output_energy, -sensor.battery_input_energy]
solar: sensor.pv_total_power
load: sensor.house_load

read_back_seconds: 90
modes:
  normal:
    steps:
      - {set: select.battery_control_override_switch, to: "Off"}
  charge:
    steps:
      - {set: select.battery_control_override_switch, to: Force charge}
      - {set: number.battery_control_override_charge_power, to: $power}
  export:
    steps:
      - {set: select.battery_control_override_switch, to: Force discharge}
      - {set: number.battery_control_override_discharge_power, to: $power}

solar_limit:
  no_export:
    - {borrow: number.backflow_power, to: 0}
notes: >-
  The integration renews a command at each poll. The solar limit acts only if the backflow switch
  is on.
