name: Deye, Sunsynk
integration: mqtt
source:
  repository: kellerza/sunsynk
  version: 58193d5d
  files: [src/sunsynk/definitions/__init__.py, src/sunsynk/definitions/single_phase.py]
  derived: keys
unique_id: "{id}_{key}"
anchor: sensor.grid_ct_power

level: sensor.battery_soc
battery_power: sensor.battery_power
solar: sensor.pv_power
load: sensor.load_power
unconfirmed_signs: battery_power
voltage: sensor.battery_voltage

requires:
  - {entity: switch.use_timer, is: on}
read_back_seconds: 330
# There is no force command, so all six programs are written.
modes:
  normal:
    steps: []
  charge:
    steps:
      - {borrow: number.grid_charge_battery_current, to: $power}
      - {borrow: switch.grid_charge_enabled, to: on}
      - {borrow: "number.prog{1..6}_capacity", to: $target}
      - {borrow: "select.prog{1..6}_charge", to: Allow Grid}
  hold:
    steps:
      - {borrow: number.battery_max_discharge_current, to: 0}
  idle:
    inferred: true
    steps:
      - {borrow: number.battery_max_discharge_current, to: 0}
      - {borrow: number.battery_max_charge_current, to: 0}
  export:
    inferred: true
    steps:
      - {borrow: "number.prog{1..6}_power", to: $power}
      - {borrow: "number.prog{1..6}_capacity", to: $target}
      - {borrow: select.load_limit, to: Allow Export}

solar_limit:
  no_export:
    - {borrow: switch.solar_export, to: off}
advice: Add them to SENSORS in the configuration of the Sunsynk add-on.
notes: Every write is stored, and a charge takes up to 14. `hold` may block backup power too.
