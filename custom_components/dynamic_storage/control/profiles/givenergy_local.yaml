name: GivEnergy
integration: givenergy_local
source:
  repository: cdpuk/givenergy-local
  version: 186f059
  files:
    - custom_components/givenergy_local/*.py
    - custom_components/givenergy_local/services.yaml
unique_id: "{id}_{key}"
anchor: sensor.battery_percent

level: sensor.battery_percent
battery_power: sensor.p_battery
solar: sensor.p_pv
load: sensor.p_load_demand
unconfirmed_signs: battery_power
charge_power: number.battery_charge_limit@max
discharge_power: number.battery_discharge_limit@max

# Each command costs several stored writes, so they are long.
repeat_minutes: 55
read_back_seconds: 60
modes:
  normal:
    steps:
      - call: givenergy_local.disable_timed_charge
        data: {device_id: $device(sensor.battery_percent)}
      - call: givenergy_local.activate_mode_eco
        data: {device_id: $device(sensor.battery_percent)}
  charge:
    repeat: true
    steps:
      - {borrow: number.battery_charge_limit, to: $power}
      - call: givenergy_local.enable_timed_charge
        data:
          device_id: $device(sensor.battery_percent)
          start_time: $now
          end_time: $until
          charge_target: $target
  hold:
    steps:
      - {borrow: select.battery_pause_mode, to: Pause Discharge}
  idle:
    steps:
      - {borrow: select.battery_pause_mode, to: Pause Charge & Discharge}
  export:
    repeat: true
    steps:
      - {borrow: number.battery_discharge_limit, to: $power}
      - call: givenergy_local.activate_mode_timed_export
        data: {device_id: $device(sensor.battery_percent), start_time: $now, end_time: $until}
notes: >-
  Overwrites the first charge and discharge slots and the charge target for good. The inverter's
  clock must be right, and a slot that a crash leaves behind recurs each day. If `hold` has no
  effect, set the pause slot to the whole day.
