checked: run
anchor: sensor.system_dc_battery_soc

level: sensor.system_dc_battery_soc
battery_power: -sensor.system_dc_battery_power
grid_power: sensor.system_grid_power_phase
solar:
  - sensor.system_dc_pv_power
  - sensor.system_pv_on_grid_power_phase
  - sensor.system_pv_on_output_power_phase
load: sensor.system_consumption_power_phase
unconfirmed_signs: battery_power
reserve: number.system_ess_min_soc_limit

requires:
  - {entity: select.system_settings_dess_mode, is: "off"}
# The override times out, after a period that is not documented.
repeat_minutes: 1
# A number that changes twice within 30 s shows the second value up to 90 s late.
read_back_seconds: 120
modes:
  normal:
    steps:
      - {set: switch.hub4_force_charge, to: off}
  charge:
    repeat: true
    inferred: true
    steps:
      - {borrow: number.system_ess_max_charge_power, to: $power}
      - {set: switch.hub4_force_charge, to: on}
  hold:
    steps:
      # The limit has steps of 5, and charges only from 5 points below it.
      - {borrow: number.system_ess_min_soc_limit, to: $target, round_up: true}
  export:
    steps:
      - {borrow: number.system_ac_power_set_point, to: -$power}

solar_limit:
  no_export:
    - {borrow: number.system_ess_max_feed_in_power, to: 0}
notes: An export sets the grid's power, so the battery covers the house on top of it.

variants:
  core:
    name: Victron ESS
    integration: victron_gx
    source:
      repository: home-assistant/core
      version: "2026.12"
      files: homeassistant/components/victron_gx/translations/en.json
  hacs:
    name: Victron ESS
    integration: victron_mqtt
    source:
      repository: tomer-w/ha-victron-mqtt
      version: ae96e98
      files: custom_components/victron_mqtt/translations/en.json
    advice: Set the integration's operation mode to Full.
