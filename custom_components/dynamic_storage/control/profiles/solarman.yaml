name: Deye, Sunsynk
integration: solarman
source:
  repository: davidrapan/ha-solarman
  version: ac1d88b
  files:
    - custom_components/solarman/inverter_definitions/deye_hybrid.yaml
    - custom_components/solarman/inverter_definitions/deye_p3.yaml
  derived: keys
unique_id: "{id}_{key}_{domain}"
checked: registers
anchor: select.program_1_charging

level: sensor.battery
battery_power: sensor.battery_power
solar: sensor.pv_power
load: sensor.load_power
unconfirmed_signs: battery_power
voltage: sensor.battery_voltage
capacity: sensor.battery_capacity

requires:
  - {entity: select.time_of_use, is: Week}
  - {entity: select.battery_operation_mode, is: Capacity}
read_back_seconds: 330
# There is no force command, so all six programs are written.
modes:
  normal:
    steps: []
  charge:
    steps:
      - {borrow: number.battery_grid_charging_current, to: $power}
      - {borrow: switch.battery_grid_charging, to: on}
      - {borrow: "number.program_{1..6}_soc", to: $target}
      - {borrow: "select.program_{1..6}_charging", to: Grid}
  hold:
    steps:
      - {borrow: number.battery_max_discharging_current, to: 0}
  idle:
    inferred: true
    steps:
      - {borrow: number.battery_max_discharging_current, to: 0}
      - {borrow: number.battery_max_charging_current, to: 0}
  export:
    inferred: true
    steps:
      - {borrow: "number.program_{1..6}_power", to: $power}
      - {borrow: "number.program_{1..6}_soc", to: $target}
      - {borrow: select.work_mode, to: Export First}

solar_limit:
  no_export:
    - {borrow: switch.export_surplus, to: off}
notes: >-
  Every write is stored, and a charge takes up to 14. `hold` may block backup power too. On
  three-phase models a charge clears the programs' sell flags, which the integration cannot read.
  The capacity is known only once the integration has estimated it.
