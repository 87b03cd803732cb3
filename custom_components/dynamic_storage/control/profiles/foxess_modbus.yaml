integration: foxess_modbus
source:
  repository: nathanmarlor/foxess_modbus
  version: 90046fe
  files: custom_components/foxess_modbus/entities/*.py
  options_in:
    select.work_mode: [_FORCE_CHARGE, _FORCE_DISCHARGE]
    select.force_charge_mode: ModbusRemoteControlSelect
unique_id: "{id}_{key}"
# Models that take two batteries number them.
unique_ids: {sensor.battery_soc: "{id}_{key}*"}
checked: registers
anchor: sensor.invbatpower

level: sensor.battery_soc
battery_power: sensor.invbatpower
grid_power: [sensor.grid_consumption, -sensor.feed_in]
solar: sensor.pv_power_now
load: sensor.load_power

direct: true
read_back_seconds: 60
solar_limit:
  no_export:
    - {borrow: number.export_power_limit, to: 0}

variants:
  work_mode:
    name: Fox ESS
    modes:
      normal:
        steps:
          - {restore: select.work_mode, else: Self Use}
      charge:
        steps:
          - {borrow: number.force_charge_power, to: $power}
          - {borrow: select.work_mode, to: Force Charge}
      hold:
        steps:
          - {borrow: select.work_mode, to: Back-up}
      export:
        steps:
          - {borrow: number.force_discharge_power, to: $power}
          - {borrow: select.work_mode, to: Force Discharge}
    notes: >-
      Powers are the inverter's: solar comes on top of a charge, and is part of an export. After a
      crash the inverter ends a charge in Back-up and an export in Feed-in First. Only the H3 Smart
      and newer KH firmware have the solar limit. On Home Assistant 2026.12 this version of the
      integration fails to set up its computed sensors, the solar power among them.
  lan:
    name: Fox ESS H1 on LAN
    modes:
      normal:
        steps:
          - {set: select.force_charge_mode, to: Disable}
      charge:
        steps:
          - {borrow: number.force_charge_power, to: $power}
          - {set: select.force_charge_mode, to: Force Charge}
      export:
        steps:
          - {borrow: number.force_discharge_power, to: $power}
          - {set: select.force_charge_mode, to: Force Discharge}
    solar_limit:
