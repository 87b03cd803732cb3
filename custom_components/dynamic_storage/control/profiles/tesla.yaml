name: Tesla Powerwall
unique_id: "{id}-{key}"
anchor: sensor.percentage_charged

level: sensor.percentage_charged
battery_power: sensor.battery_power
solar: sensor.solar_power
load: sensor.load_power
unconfirmed_signs: battery_power

direct: true
read_back_seconds: 150
# Whatever its key says, the switch is on when charging from the grid is allowed.
modes:
  normal:
    steps:
      - {restore: select.default_real_mode, else: self_consumption}
  charge:
    steps:
      - {borrow: switch.components_disallow_charge_from_grid_with_solar_installed, to: on}
      - {borrow: select.default_real_mode, to: backup}
  hold:
    steps:
      - {borrow: switch.components_disallow_charge_from_grid_with_solar_installed, to: off}
      - {borrow: select.default_real_mode, to: backup}

solar_limit:
  # Tesla Fleet also shows `never` for a site without a rule. Such a rule must be left alone.
  no_export:
    - {borrow: select.components_customer_preferred_export_rule, to: never}
notes: >-
  The power cannot be set, so enter about 3.3 kW for each unit as the charge power. Choose
  Self-Powered, as Time-Based Control works against the plan.

variants:
  fleet:
    integration: tesla_fleet
    checked: run
    source:
      repository: home-assistant/core
      version: "2026.12"
      files: [homeassistant/components/tesla_fleet/*.*]
    capacity: sensor.total_pack_energy
  teslemetry:
    integration: teslemetry
    source:
      repository: home-assistant/core
      version: "2026.12"
      files: [homeassistant/components/teslemetry/*.*]
  tessie:
    integration: tessie
    checked: run
    source:
      repository: home-assistant/core
      version: "2026.12"
      files: [homeassistant/components/tessie/*.*]
    capacity: sensor.total_pack_energy
