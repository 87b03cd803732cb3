integration: goodwe
unique_id: "goodwe-{key}-{id}"
checked: registers
anchor: sensor.battery_soc

level: sensor.battery_soc
battery_power: sensor.pbattery1
grid_power: -sensor.active_power
solar: sensor.ppv
load: sensor.house_consumption

read_back_seconds: 30

variants:
  ems:
    name: GoodWe
    source:
      - repository: mletenay/home-assistant-goodwe-inverter
        version: 40e2998
        files:
          - custom_components/goodwe/*.py
          - custom_components/goodwe/translations/en.json
      - &library {repository: marcelblijleven/goodwe, version: "66dfcdd", files: goodwe/et.py}
    unique_ids: {switch.grid_export_limit_switch: "{key}-{id}"}
    direct: true
    modes:
      normal:
        steps:
          - {set: select.ems_mode, to: auto}
      charge:
        steps:
          - {borrow: number.ems_power_limit, to: $power}
          - {set: select.ems_mode, to: charge_battery}
      hold:
        steps:
          - {borrow: number.ems_power_limit, to: 0}
          - {set: select.ems_mode, to: charge_pv}
      idle:
        steps:
          - {set: select.ems_mode, to: battery_standby}
      export:
        steps:
          - {borrow: number.ems_power_limit, to: $power}
          # discharge_battery may throttle solar.
          - {set: select.ems_mode, to: discharge_pv}
    solar_limit:
      no_export:
        - {borrow: number.grid_export_limit, to: 0}
        - {borrow: switch.grid_export_limit_switch, to: on}
    notes: In `hold` the battery gets all solar, not just the surplus.
  core:
    name: GoodWe
    source:
      - repository: home-assistant/core
        version: "2026.12"
        files: homeassistant/components/goodwe/*.*
      - *library
    modes:
      normal:
        steps: []
      hold:
        inferred: true
        steps:
          - {borrow: number.battery_discharge_depth, to: $depth}
    solar_limit:
      no_export:
        - {borrow: number.grid_export_limit, to: 0}
    notes: >-
      Home Assistant's own integration cannot charge or export. The one from HACS can. The solar
      limit acts only if the export limit is turned on in the inverter.
