name: sonnenBatterie
integration: sonnenbatterie
source:
  repository: weltmeyer/ha_sonnenbatterie
  version: 0d634b0
  files: custom_components/sonnenbatterie/*.py
  options_in: {select.select_operating_mode: SELECT_ENTITIES}
# The sensors' ids have a further prefix.
unique_id: "*sonnenbatterie_{id}_{key}"
anchor: sensor.state_charge_user

level: sensor.state_charge_user
battery_power: sensor.state_battery_inout
grid_power: -sensor.state_grid_inout
solar: sensor.production_w
load: sensor.consumption_w
capacity: sensor.state_total_capacity_usable
charge_power: number.number_charge@max
discharge_power: number.number_discharge@max

read_back_seconds: 90
first:
  - {borrow: select.select_operating_mode, to: manual}
modes:
  normal:
    steps:
      # Set points are for manual mode only.
      - {set: number.number_charge, to: 0, if_owed: true}
      - {set: number.number_discharge, to: 0, if_owed: true}
      - {restore: select.select_operating_mode, else: automatic}
  charge:
    steps:
      - {set: number.number_charge, to: $watts}
  idle:
    inferred: true
    steps:
      - {set: number.number_charge, to: 0}
      - {set: number.number_discharge, to: 0}
  export:
    steps:
      - {set: number.number_discharge, to: $watts}
advice: Turn on write access for the JSON API in the battery's web interface.
