integration: solis_modbus
source:
  repository: Pho3niX90/solis_modbus
  version: bbdd1f2
  files:
    - custom_components/solis_modbus/__init__.py
    - custom_components/solis_modbus/services.yaml
    - custom_components/solis_modbus/sensor_data/hybrid_sensors.py
  kinds: {number: editable}
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.solis_modbus_inverter_battery_soc

level: sensor.solis_modbus_inverter_battery_soc
battery_power: sensor.solis_modbus_inverter_battery_power_combined
solar: sensor.solis_modbus_inverter_total_dc_output
load: sensor.solis_modbus_inverter_household_load_power

read_back_seconds: 60
solar_limit:
  no_export:
    - {borrow: number.solis_modbus_inverter_backflow_power, to: 0}

# The actions only queue their writes, so the battery's power is the only proof.
variants:
  dispatch:
    name: Solis with remote dispatch
    # 0xAA55
    only_if: {sensor.solis_modbus_inverter_remote_dispatch_capability: 43605*}
    repeat_minutes: 10
    modes:
      normal:
        steps:
          - call: solis_modbus.solis_dispatch_stop
            data: &inverter {host: $setting(host), slave: $setting(slave)}
      charge:
        repeat: true
        steps:
          - call: solis_modbus.solis_dispatch
            data:
              <<: *inverter
              mode: battery_charge
              power_watts: $watts
              failsafe_minutes: $minutes
      hold:
        repeat: true
        inferred: true
        steps:
          - call: solis_modbus.solis_dispatch
            data:
              <<: *inverter
              mode: self_consumption
              disable_discharge: true
              failsafe_minutes: $minutes
      idle:
        repeat: true
        steps:
          - call: solis_modbus.solis_dispatch
            data: {<<: *inverter, mode: battery_hold, failsafe_minutes: $minutes}
      export:
        repeat: true
        steps:
          - call: solis_modbus.solis_dispatch
            data:
              <<: *inverter
              mode: battery_discharge
              power_watts: $watts
              failsafe_minutes: $minutes
  forced:
    name: Solis
    # Owners have seen a command lapse after 5 minutes, whatever its duration.
    repeat_minutes: 4
    modes:
      normal:
        steps:
          - {call: solis_modbus.solis_stop_force_charge_discharge, data: *inverter}
      charge:
        repeat: true
        steps:
          - call: solis_modbus.solis_force_battery_charge
            data: {<<: *inverter, power_watts: $watts, duration_minutes: $minutes}
      export:
        repeat: true
        steps:
          - call: solis_modbus.solis_force_battery_discharge
            data: {<<: *inverter, power_watts: $watts, duration_minutes: $minutes}
