name: Anker Solarbank Max AC
integration: anker_solix_official
source:
  repository: anker-charging/ha-anker-solix-official
  version: ee02a23
  files:
    - custom_components/anker_solix_official/config/*.yaml
    - custom_components/anker_solix_official/translations/en.json
unique_id: "{id}_{key}"
anchor: sensor.battery_soc

level: sensor.battery_soc
battery_power: [sensor.battery_discharging_power, -sensor.battery_charging_power]
grid_power: [sensor.grid_import_power, -sensor.grid_export_power]
solar: sensor.pv_power
load: sensor.load_power
capacity: sensor.rated_energy

read_back_seconds: 30
first:
  - {borrow: select.operating_mode, to: third_party_control}
  - wait: select.battery_power_direction
# A set point is dropped unless a direction was chosen first.
modes:
  normal:
    steps:
      - {restore: select.operating_mode, else: self_consumption}
  charge:
    steps:
      - {set: select.battery_power_direction, to: charge}
      - {set: number.battery_power_setpoint, to: $power}
  export:
    steps:
      - {set: select.battery_power_direction, to: discharge}
      - {set: number.battery_power_setpoint, to: $power}
notes: Its integration selects third-party control when it first connects. Choose its "Self-consumption" option.
