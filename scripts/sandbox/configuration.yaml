# Location, time zone and currency are in instance.py: set here, the UI could not change them.
frontend:
config:
recorder:
history:
logbook:
energy:
logger:
  default: warning

# The simulated home. household.py reads the two switches, and reports by an event.
input_boolean:
  grid_charging:
  discharging:
    initial: true

template:
  - switch:
      - name: Battery grid charging
        unique_id: battery_grid_charging
        state: "{{ is_state('input_boolean.grid_charging', 'on') }}"
        turn_on: { action: input_boolean.turn_on, entity_id: input_boolean.grid_charging }
        turn_off: { action: input_boolean.turn_off, entity_id: input_boolean.grid_charging }
      - name: Battery discharging
        unique_id: battery_discharging
        state: "{{ is_state('input_boolean.discharging', 'on') }}"
        turn_on: { action: input_boolean.turn_on, entity_id: input_boolean.discharging }
        turn_off: { action: input_boolean.turn_off, entity_id: input_boolean.discharging }
  - triggers:
      - trigger: event
        event_type: simulated_home
    sensor:
      - name: House load
        unique_id: house_load
        state: "{{ trigger.event.data.load_kw }}"
        device_class: power
        state_class: measurement
        unit_of_measurement: kW
      - name: Grid power
        unique_id: grid_power
        state: "{{ trigger.event.data.grid_kw }}"
        device_class: power
        state_class: measurement
        unit_of_measurement: kW
      - name: Battery level
        unique_id: battery_level
        state: "{{ trigger.event.data.level_percent }}"
        device_class: battery
        state_class: measurement
        unit_of_measurement: "%"
