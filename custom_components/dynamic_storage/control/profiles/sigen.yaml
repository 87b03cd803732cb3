name: Sigenergy
integration: sigen
source:
  repository: TypQxQ/Sigenergy-Local-Modbus
  version: 51d505c
  files: custom_components/sigen/*.py
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.plant_ess_soc

level: sensor.plant_ess_soc
battery_power: -sensor.plant_ess_power
grid_power: sensor.plant_grid_sensor_active_power
solar: sensor.plant_photovoltaic_power
load: sensor.plant_consumed_power
capacity: sensor.plant_ess_rated_energy_capacity
charge_power: sensor.plant_ess_rated_charging_power
discharge_power: sensor.plant_ess_rated_discharging_power

requires:
  # In read-only mode, writes are dropped without an error.
  - setting: plant_connection.read_only
    is: off
    advice: Turn off read-only mode in the configuration of the Sigenergy plant.
direct: true
read_back_seconds: 60
first:
  - {borrow: switch.plant_remote_ems_enable, to: on}
  - wait: select.plant_remote_ems_control_mode
modes:
  normal:
    steps:
      - {restore: select.plant_remote_ems_control_mode, else: Maximum Self Consumption}
  charge:
    steps:
      - {borrow: number.plant_ess_max_charging_limit, to: $power}
      - {borrow: select.plant_remote_ems_control_mode, to: Command Charging (PV First)}
  hold:
    inferred: true
    steps:
      - {borrow: number.plant_discharge_cut_off_soc, to: $target}
      - {borrow: select.plant_remote_ems_control_mode, to: Maximum Self Consumption}
  idle:
    steps:
      - {borrow: select.plant_remote_ems_control_mode, to: Standby}
  export:
    steps:
      - {borrow: number.plant_ess_max_discharging_limit, to: $power}
      - {borrow: select.plant_remote_ems_control_mode, to: Command Discharging (PV First)}

solar_limit:
  no_export:
    - {borrow: number.plant_grid_point_maximum_export_limitation, to: 0}
notes: A limit that was never set comes back as 100 kW.
