name: Enphase IQ Battery
integration: enphase_envoy
source:
  repository: home-assistant/core
  version: "2026.12"
  files: homeassistant/components/enphase_envoy/*.*
unique_id: "{id}_{key}"
# The controls are on the Enpower if there is one, and each battery has a serial of its own.
unique_ids:
  number.reserve_soc: "*_{key}"
  switch.charge_from_grid: "*_{key}"
  select.storage_mode: "*_{key}"
  sensor.real_power_mw: "*_{key}"
anchor: sensor.battery_level

level: sensor.battery_level
battery_power: sensor.real_power_mw
solar: sensor.production
load: sensor.consumption
unconfirmed_signs: battery_power
capacity: sensor.max_capacity
reserve: number.reserve_soc

requires:
  - {entity: select.storage_mode, is: self_consumption}
read_back_seconds: 150
modes:
  normal:
    steps: []
  charge:
    inferred: true
    steps:
      - {borrow: number.reserve_soc, to: $target}
      - {borrow: switch.charge_from_grid, to: on}
  hold:
    steps:
      - {borrow: number.reserve_soc, to: $target}
notes: >-
  **From firmware 8.2.4225 local writes do nothing**, though the entities remain. The power cannot
  be set.
