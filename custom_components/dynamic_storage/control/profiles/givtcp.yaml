integration: mqtt
source:
  repository: britkat1980/giv_tcp
  version: b6a3ba8
  files: [GivTCP/entity_lut.py, GivTCP/GivLUT.py]
  options_in:
    select.Force_Charge: delay_times
    select.Force_Export: delay_times
    select.Battery_pause_mode: battery_pause_mode
    select.Mode: modes
unique_id: "{id}_{key}"
anchor: sensor.Battery_Capacity_kWh

level: sensor.SOC
battery_power: sensor.Battery_Power
grid_power: -sensor.Grid_Power
solar: sensor.PV_Power
load: sensor.Load_Power
capacity: sensor.Battery_Capacity_kWh
charge_power: number.Battery_Charge_Rate@max
discharge_power: number.Battery_Discharge_Rate@max

# Each command costs several stored writes, so they are long.
repeat_minutes: 55
read_back_seconds: 120

# Temp_Pause_Discharge is no way to hold: a repeat saves 0 W as the rate to come back to.
variants:
  pause:
    name: GivEnergy
    modes:
      normal: &normal
        steps:
          - {set: select.Force_Charge, to: Cancel}
          - {set: select.Force_Export, to: Cancel}
          - {set: select.Mode, to: Eco}
        shows: {select.Force_Charge: "!Running", select.Force_Export: "!Running"}
      charge: &charge
        repeat: true
        steps:
          - {set: select.Force_Charge, to: $duration}
        shows: {select.Force_Charge: Running}
      hold:
        steps:
          - {borrow: select.Battery_pause_mode, to: PauseDischarge}
      idle:
        steps:
          - {borrow: select.Battery_pause_mode, to: PauseBoth}
      export: &export
        repeat: true
        steps:
          - {set: select.Force_Export, to: $duration}
        shows: {select.Force_Export: Running}
    notes: >-
      Charges and exports at full power, and an export lowers the inverter's reserve to 4 %
      meanwhile. If `hold` has no effect, set the pause slot to the whole day.
  rate:
    name: GivEnergy without a pause mode
    modes:
      normal: *normal
      charge: *charge
      hold:
        steps:
          - {borrow: number.Battery_Discharge_Rate, to: 0}
      export: *export
