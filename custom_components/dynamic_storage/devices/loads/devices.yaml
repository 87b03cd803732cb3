# What fills in a load's form from its device, by the domain of the device's integration.
#
# `entities` are patterns for the domain and the unique id, which no renaming or language changes.
# The first is the anchor, and `{id}` in the others stands for what it matched there. A device that
# lacks what it `needs` is no load. `values` go into the form as they are, with `{device}`, `{id}`
# and the names of entities filled in. A value that names a missing entity is left out.

easee:
  kind: flexible_load
  entities:
    present_entity: sensor.{id}_status
    power_entity: sensor.{id}_power
    energy_entity: sensor.{id}_session_energy
  needs: [energy_entity]  # An Equalizer has a status too.
  values:
    present_states:
      - awaiting_start
      - charging
      - completed
      - ready_to_charge
      - awaiting_authorization
      - start_charging
      - stop_charging
      - awaiting_load_balancing
      - awaiting_smart_start
      - awaiting_scheduled_start
      - authenticating
      - paused_due_to_equalizer
    full_states: [completed]
    start_actions:
      - {action: easee.action_command, data: {device_id: "{device}", action_command: resume}}
    pause_actions:
      - {action: easee.action_command, data: {device_id: "{device}", action_command: pause}}
    # The dynamic limit, since the others are written to flash memory.
    current_actions:
      - action: easee.set_charger_dynamic_limit
        data: {device_id: "{device}", current: "{{ current }}", time_to_live: 0}

zaptec:
  kind: flexible_load
  entities:
    present_entity: sensor.{id}_charger_operation_mode
    switch_entity: switch.{id}_charger_operation_mode
    # The installation's available current would limit all its chargers.
    current_entity: number.{id}_charger_max_current
    power_entity: sensor.{id}_total_charge_power
    energy_entity: sensor.{id}_total_charge_power_session
  values:
    present_states: [connected_requesting, connected_charging, connected_finished]
    full_states: [connected_finished]
    current_minutes: 15  # As Zaptec asks.

wallbox:
  kind: flexible_load
  entities:
    present_entity: sensor.status_description-{id}
    switch_entity: switch.paused-{id}
    current_entity: number.max_charging_current-{id}
    power_entity: sensor.charging_power-{id}
    energy_entity: sensor.added_energy-{id}
    level_entity: sensor.state_of_charge-{id}
  values:
    present_states:
      - Charging
      - Discharging
      - Paused
      - Scheduled
      - Waiting
      - Waiting for car demand
      - Locked, car connected
      - Waiting in queue by Power Sharing
      - Waiting in queue by Power Boost
      - Waiting in queue by Eco-Smart
      - Waiting MID failed
      - Waiting MID safety margin exceeded
    current_minutes: 15  # Its cloud limits requests.

goecharger_api2:
  kind: flexible_load
  entities:
    present_entity: binary_sensor.goecharger_api2.{id}_car_0
    switch_entity: select.goecharger_api2.{id}_frc
    current_entity: number.goecharger_api2.{id}_amp
    power_entity: sensor.goecharger_api2.{id}_nrg_11
    energy_entity: sensor.goecharger_api2.{id}_wh
  values:
    run_option: "2"
    pause_option: "1"

tesla_fleet: &tesla
  kind: flexible_load
  entities:
    present_entity: sensor.{id}-charge_state_charging_state
    # The car is plugged in at other places too.
    only_if_entity: device_tracker.{id}-location
    switch_entity: switch.{id}-charge_state_user_charge_enable_request
    current_entity: number.{id}-charge_state_charge_current_request
    power_entity: sensor.{id}-charge_state_charger_power
    energy_entity: sensor.{id}-charge_state_charge_energy_added
    level_entity: sensor.{id}-charge_state_battery_level
  values:
    present_states: [starting, charging, stopped, complete, no_power]
    full_states: [complete]
    need: level
    # Each command wakes the car, and counts against the account's allowance.
    least_on_minutes: 15
    least_off_minutes: 15
    current_minutes: 15

teslemetry: *tesla

ocpp:
  kind: flexible_load
  entities:
    present_entity: sensor.ocpp.{id}.status_connector.sensor
    switch_entity: switch.switch.ocpp.{id}.charge_control
    power_entity: sensor.ocpp.{id}.power_active_import.sensor
    # Each pause ends a session.
    energy_entity: sensor.ocpp.{id}.energy_active_import_register.sensor
    level_entity: sensor.ocpp.{id}.soc.sensor
    transaction: sensor.ocpp.{id}.transaction_id.sensor
  values:
    present_states: [Preparing, Charging, SuspendedEVSE, SuspendedEV, Finishing]
    # Some chargers go offline if they are started again within minutes.
    least_off_minutes: 15
    # A profile for the session alone, since the maximum current is written to flash memory.
    current_actions:
      - action: ocpp.set_charge_rate
        data:
          devid: "{{ '{id}'.split('.conn')[0] }}"
          conn_id: "{{ ('{id}.conn1'.split('.conn')[1]) | int }}"
          custom_profile:
            transactionId: "{{ states('{transaction}') | int(0) }}"
            chargingProfileId: 1
            stackLevel: 0
            chargingProfilePurpose: TxProfile
            chargingProfileKind: Relative
            chargingSchedule:
              chargingRateUnit: A
              chargingSchedulePeriod: [{startPeriod: 0, limit: "{{ current }}"}]

evcc_intg:
  kind: flexible_load
  entities:
    present_entity: binary_sensor.evcc_intg.{id}_connected
    switch_entity: select.evcc_intg.{id}_mode
    current_entity: select.evcc_intg.{id}_max_current
    power_entity: sensor.evcc_intg.{id}_charge_power
    energy_entity: sensor.evcc_intg.{id}_session_energy
    level_entity: sensor.evcc_intg.{id}_vehicle_soc
  needs: [switch_entity]
  values:
    run_option: now
    pause_option: "off"

peblar:
  kind: flexible_load
  entities:
    present_entity: sensor.{id}_cp_state
    switch_entity: switch.{id}_charge
    current_entity: number.{id}_charge_current_limit
    power_entity: sensor.{id}_power_total
    energy_entity: sensor.{id}_energy_session
  values:
    present_states: [suspended, charging]

home_connect:
  kind: appliance
  entities:
    present_entity: binary_sensor.{id}-BSH.Common.Status.RemoteControlStartAllowed
    status_entity: sensor.{id}-BSH.Common.Status.OperationState
  values:
    running_states: [delayedstart, run, pause, actionrequired]
    start_actions:
      - {action: home_connect.start_selected_program, data: {device_id: "{device}"}}

miele:
  kind: appliance
  entities:
    present_entity: sensor.{id}-state_status
    only_if_entity: binary_sensor.{id}-state_mobile_start
    status_entity: sensor.{id}-state_status
    start_entity: button.{id}-start
  needs: [start_entity]  # A refrigerator has a status too.
  values:
    present_states: [programmed, waiting_to_start]
    running_states: [in_use, pause, rinse_hold]
