name: Sofar
integration: sofar
source:
  repository: home-assistant/core
  version: "2026.12"
  files: [homeassistant/components/sofar/*.*]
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
read_back_seconds: 120
first:
  - {borrow: select.charger_use_mode, to: passive_mode}
modes:
  normal:
    steps:
      - {restore: select.charger_use_mode, else: self_use}
  charge:
    steps:
      - call: sofar.set_passive_mode_power
        data:
          config_entry_id: $entry
          grid_power: 0
          battery_power_min: $watts
          battery_power_max: $watts
  hold:
    steps:
      - call: sofar.set_passive_mode_power
        data:
          config_entry_id: $entry
          grid_power: 0
          battery_power_min: 0
          battery_power_max: 20000
  idle:
    steps:
      - call: sofar.set_passive_mode_power
        data: {config_entry_id: $entry, grid_power: 0, battery_power_min: 0, battery_power_max: 0}
  export:
    steps:
      - call: sofar.set_passive_mode_power
        data:
          config_entry_id: $entry
          grid_power: 0
          battery_power_min: -$watts
          battery_power_max: -$watts

solar_limit:
  no_export:
    - call: sofar.set_feed_in_limit
      data: {config_entry_id: $entry, mode: enabled_feed_in_limitation, max_power: 0}
  restore:
    - call: sofar.set_feed_in_limit
      data:
        config_entry_id: $entry
        mode: $saved(sensor.feedin_limitation_mode)
        max_power: $saved(sensor.feedin_max_power)
notes: Set the inverter's passive mode time-out, so that a crash cannot leave a charge running.
