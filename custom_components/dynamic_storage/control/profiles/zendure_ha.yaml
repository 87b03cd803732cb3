name: Zendure
integration: zendure_ha
source:
  repository: Zendure/Zendure-HA
  version: e71b0b8
  files: custom_components/zendure_ha/*.py
  derived: keys
# The manager overwrites the units' own limits, so it is the one to command.
anchor: select.operation

level: sensor.global_soc
battery_power: sensor.bat_in_out
solar: sensor.solar_input_power
chosen:
  grid_power: {setting: p1meter}
capacity: sensor.total_kwh

direct: true
read_back_seconds: 30
modes:
  normal:
    steps:
      - {restore: select.operation, else: smart}
  charge:
    steps:
      - {set: number.manual_power, to: -$power}
      - {borrow: select.operation, to: manual}
  hold:
    steps:
      - {borrow: select.operation, to: smart_charging}
  idle:
    steps:
      - {borrow: select.operation, to: "off"}
  export:
    steps:
      - {set: number.manual_power, to: $power}
      - {borrow: select.operation, to: manual}
notes: The manager acts only when its P1 sensor changes. Without that sensor no mode works.
