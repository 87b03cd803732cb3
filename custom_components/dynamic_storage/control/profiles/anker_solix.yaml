integration: anker_solix
source:
  repository: thomluther/ha-anker-solix
  version: 8f5db10
  files:
    - custom_components/anker_solix/translations/en.json
    - custom_components/anker_solix/services.yaml
scope: device
anchor: select.preset_usage_mode

level: sensor.state_of_charge
battery_power: -sensor.battery_power_signed
unconfirmed_signs: battery_power
capacity: number.battery_capacity

read_back_seconds: 420
solar_limit:
  no_export:
    - {borrow: switch.allow_grid_export, to: off}
notes: >-
  Readings are up to 6 minutes late. `hold` and `export` change the running slot of the manual plan.

variants:
  ac:
    name: Anker Solarbank with AC charging
    repeat_minutes: 25
    modes:
      normal:
        steps:
          - {set: switch.preset_backup_option, to: off}
          - &own {restore: select.preset_usage_mode, else: smartmeter}
      charge:
        repeat: true
        steps:
          - call: anker_solix.modify_solix_backup_charge
            data:
              entity_id: $entity(switch.preset_backup_option)
              backup_duration: {minutes: $minutes}
              enable_backup: true
        shows: {switch.preset_backup_option: on}
      hold: &hold
        inferred: true
        steps:
          - {borrow: select.preset_usage_mode, to: manual}
          - {borrow: number.preset_system_output_power, to: 0}
      export: &export
        inferred: true
        steps:
          - {borrow: select.preset_usage_mode, to: manual}
          - {borrow: number.preset_system_output_power, to: $power}
  solar:
    name: Anker Solarbank
    modes:
      normal:
        steps: [*own]
      hold: *hold
      export: *export
