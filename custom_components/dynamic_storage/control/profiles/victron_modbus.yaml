name: Victron ESS
integration: victron
source:
  repository: sfstar/hass-victron
  version: 3d3ec1e
  files: custom_components/victron/const.py
  kinds: {number: slider}
unique_id: "*_{key}"
anchor: sensor.system_battery_soc

level: sensor.system_battery_soc
battery_power: -sensor.system_battery_power
grid_power: sensor.system_grid_L{1..3}
solar:
  - sensor.system_dc_pv_power
  - sensor.system_pvongrid_L{1..3}
  - sensor.system_pvonoutput_L{1..3}
load: sensor.system_consumption_L{1..3}
unconfirmed_signs: battery_power
reserve: number.settings_ess_batterylife_minimumsoc

read_back_seconds: 90
modes:
  normal:
    steps: []
  charge:
    inferred: true
    steps:
      - {borrow: number.settings_ess_acpowersetpoint, to: $power}
  hold:
    steps:
      # The limit has steps of 5, and charges only from 5 points below it.
      - {borrow: number.settings_ess_batterylife_minimumsoc, to: $target, round_up: true}
  export:
    steps:
      - {borrow: number.settings_ess_acpowersetpoint, to: -$power}

solar_limit:
  no_export:
    - {borrow: number.settings_ess_maxfeedinpower, to: 0}
advice: Turn on write support in the integration's options.
notes: >-
  Turn Dynamic ESS off. Charge and export set the grid's power, so the house's use comes off a
  charge and on top of an export.
