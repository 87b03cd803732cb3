name: Huawei LUNA2000
integration: huawei_solar
source:
  - repository: wlcrs/huawei_solar
    version: 1fd5bd5
    files: ["*.py", services.yaml]
  - repository: wlcrs/huawei-solar-lib
    version: "873c1b3"
    files: src/huawei_solar/register_names.py
unique_id: "{id}_{key}"
checked: registers
anchor: sensor.storage_state_of_capacity

level: sensor.storage_state_of_capacity
battery_power: -sensor.storage_charge_discharge_power
grid_power: -sensor.power_meter_active_power
solar: sensor.input_power
unconfirmed_signs: grid_power
capacity: sensor.storage_rated_capacity
charge_power: number.storage_maximum_charging_power@max
discharge_power: number.storage_maximum_discharging_power@max

repeat_minutes: 10
read_back_seconds: 120
modes:
  normal:
    steps:
      - call: huawei_solar.stop_forcible_charge
        data: {device_id: $device(sensor.storage_state_of_capacity)}
      # The actions do not refresh this sensor, which is otherwise read every 15 minutes.
      - refresh: sensor.forcible_charge_discharge_write
    shows: {sensor.forcible_charge_discharge_write: Stopped}
  charge:
    repeat: true
    steps:
      - call: huawei_solar.forcible_charge
        data:
          device_id: $device(sensor.storage_state_of_capacity)
          power: $watts
          duration: $minutes
      - refresh: sensor.forcible_charge_discharge_write
    shows: {sensor.forcible_charge_discharge_write: Charging at *}
  hold:
    steps:
      - {borrow: number.storage_maximum_discharging_power, to: 0}
  idle:
    inferred: true
    steps:
      - {borrow: number.storage_maximum_discharging_power, to: 0}
      - {borrow: number.storage_maximum_charging_power, to: 0}
  export:
    repeat: true
    steps:
      - call: huawei_solar.forcible_discharge
        data:
          device_id: $device(sensor.storage_state_of_capacity)
          power: $watts
          duration: $minutes
      - refresh: sensor.forcible_charge_discharge_write
    shows: {sensor.forcible_charge_discharge_write: Discharging at *}

solar_limit:
  no_export:
    - call: huawei_solar.set_zero_power_grid_connection
      data: {device_id: $device(sensor.input_power)}
  # A reset means unlimited, which would wipe an installer's limit.
  restore:
    - call: huawei_solar.reset_maximum_feed_grid_power
      if_saved: {sensor.active_power_control_mode: Unlimited}
      data: {device_id: $device(sensor.input_power)}
    - call: huawei_solar.set_maximum_feed_grid_power
      if_saved: {sensor.active_power_control_mode: Limited to *W}
      data:
        device_id: $device(sensor.input_power)
        power: $saved(sensor.active_power_control_mode@maximum_power_watt)
    - call: huawei_solar.set_maximum_feed_grid_power_percent
      if_saved: {sensor.active_power_control_mode: Limited to *%}
      data:
        device_id: $device(sensor.input_power)
        power_percentage: $saved(sensor.active_power_control_mode@maximum_power_percent)
    - call: huawei_solar.set_di_active_power_scheduling
      if_saved: {sensor.active_power_control_mode: DI Active Scheduling}
      data: {device_id: $device(sensor.input_power)}
advice: >-
  Reconfigure Huawei Solar with elevated permissions. Behind an EMMA the battery cannot be
  controlled directly.
