name: HomeWizard Plug-In Battery
integration: homewizard
source:
  repository: home-assistant/core
  version: "2026.12"
  files: homeassistant/components/homewizard/*.*
unique_id: "{id}_{key}"
# The meter drives all batteries, each of which is another config entry.
unique_ids: {sensor.state_of_charge_pct: "*_{key}"}
scope: integration
checked: run
anchor: select.battery_group_mode

level: sensor.state_of_charge_pct
battery_power: -sensor.battery_group_power_w
grid_power: sensor.active_power_w
unconfirmed_signs: battery_power

direct: true
read_back_seconds: 30
modes:
  normal:
    steps:
      - {restore: select.battery_group_mode, else: zero}
  charge:
    steps:
      - {borrow: select.battery_group_mode, to: to_full}
  hold:
    steps:
      - {borrow: select.battery_group_mode, to: zero_charge_only}
  idle:
    steps:
      - {borrow: select.battery_group_mode, to: standby}
notes: >-
  The power cannot be set. With several batteries, enter their summed size; the first one's level
  stands for all. Choose the mode Zero, as the predictive one works against the plan.
