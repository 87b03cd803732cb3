get_plan:
  fields:
    config_entry_id: &entry
      selector:
        config_entry:
          integration: dynamic_storage
    past_hours:
      default: 24
      selector:
        number:
          min: 0
          max: 168
          unit_of_measurement: h

override:
  fields:
    config_entry_id: *entry
    mode:
      required: true
      selector:
        select:
          translation_key: mode
          options: [charge, discharge, hold, idle, export]
    duration:
      required: true
      default:
        hours: 1
      selector:
        duration:
    target_level:
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"

end_override:
  fields:
    config_entry_id: *entry

charge_by:
  fields:
    config_entry_id: *entry
    target_level:
      required: true
      example: 80
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    time:
      required: true
      example: "17:00"
      selector:
        time:

cancel_charge_by:
  fields:
    config_entry_id: *entry

set_price:
  fields:
    config_entry_id: *entry
    start: &moment
      selector:
        datetime:
    end: *moment
    duration:
      selector:
        duration:
    price: &per_kwh
      selector:
        number:
          step: any
          mode: box
    add: *per_kwh
    export_price: *per_kwh
    export_add: *per_kwh

clear_price:
  fields:
    config_entry_id: *entry
    start: *moment
    end: *moment

best_start:
  fields:
    config_entry_id: *entry
    duration:
      required: true
      example: "02:30:00"
      selector:
        duration:
    energy: &energy
      selector:
        number:
          min: 0.01
          max: 300
          step: any
          mode: box
          unit_of_measurement: kWh
    ready_by: &ready_by
      example: "07:00"
      selector:
        time:
    earliest_start:
      selector:
        time:
    can_pause:
      selector:
        boolean:

arm_appliance:
  fields:
    config_entry_id: *entry
    device_id:
      required: true
      selector:
        device:
          integration: dynamic_storage
          model: Appliance
    ready_by: *ready_by
    duration:
      selector:
        duration:
    energy: *energy

backtest:
  fields:
    config_entry_id: *entry
    days: &days
      selector:
        number:
          min: 2
          max: 365
          mode: box
          unit_of_measurement: d

size_battery:
  fields:
    config_entry_id: *entry
    cost_per_kwh:
      required: true
      example: 400
      selector:
        number:
          min: 0
          step: any
          mode: box
    years:
      required: true
      example: 12
      selector:
        number:
          min: 1
          max: 50
          mode: box
    days: *days
