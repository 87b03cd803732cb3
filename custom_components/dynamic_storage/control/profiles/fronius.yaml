name: Fronius GEN24
integration: fronius
source:
  repository: home-assistant/core
  version: "2026.12"
  files: homeassistant/components/fronius/*.*
unique_id: "*-modbus-{key}"
unique_ids:
  sensor.state_of_charge: "*-{key}"
  sensor.capacity_maximum: "*-{key}"
  sensor.power_battery: "*-power_flow-{key}"
  sensor.power_grid: "*-power_flow-{key}"
  sensor.power_photovoltaics: "*-power_flow-{key}"
  sensor.power_load_consumed: "*-power_flow-{key}"
checked: registers
anchor: sensor.state_of_charge

level: sensor.state_of_charge
battery_power: sensor.power_battery
solar: sensor.power_photovoltaics
load: sensor.power_load_consumed
grid_power: sensor.power_grid
capacity: sensor.capacity_maximum

read_back_seconds: 330
# A negative limit forces the other direction. Two enabled limits must not sum to less than 0.
modes:
  normal:
    steps: []
  charge:
    steps:
      - {borrow: switch.battery_charge_power_limit_enabled, to: off}
      - {borrow: switch.battery_grid_charging, to: on}
      - {borrow: number.battery_discharge_power_limit, to: -$power}
      - {borrow: switch.battery_discharge_power_limit_enabled, to: on}
  hold:
    steps:
      - {borrow: number.battery_discharge_power_limit, to: 0}
      - {borrow: switch.battery_discharge_power_limit_enabled, to: on}
  idle:
    steps:
      - {borrow: number.battery_discharge_power_limit, to: 0}
      - {borrow: switch.battery_discharge_power_limit_enabled, to: on}
      - {borrow: number.battery_charge_power_limit, to: 0}
      - {borrow: switch.battery_charge_power_limit_enabled, to: on}
  export:
    steps:
      - {borrow: switch.battery_discharge_power_limit_enabled, to: off}
      - {borrow: number.battery_charge_power_limit, to: -$power}
      - {borrow: switch.battery_charge_power_limit_enabled, to: on}

solar_limit:
  # This caps the inverter's output, the battery's included, and not the export.
  no_solar:
    - {borrow: number.ac_power_limit, to: 0}
    - {borrow: switch.ac_power_limit_enabled, to: on}
advice: Turn on Modbus TCP and inverter control via Modbus in the inverter's web interface.
notes: >-
  Home Assistant 2026.10 has only `hold` and `idle`. Power is set in percent, so enter the battery's
  rated power. Turn on the integration's revert option, so that a command ends an hour after a
  crash.
