# Location, time zone and currency are in instance.py: set here, the UI could not change them.
frontend:
config:
recorder:
history:
logbook:
energy:
logger:
  default: warning

# The simulated home. household.py reads each switch's last command, and reports by an event.
input_text:
  charge:
  discharge:

# The car. car.py reads these.
input_boolean:
  car_plugged_in:
    name: Car plugged in
    icon: mdi:ev-plug-type1
    initial: true
  wallbox:
    name: Wallbox
    icon: mdi:ev-station
input_number:
  wallbox_current:
    name: Wallbox current
    min: 6
    max: 32
    initial: 32
    unit_of_measurement: A

template:
  - triggers:
      - trigger: event
        event_type: simulated_home
    switch:
      - name: Battery grid charging
        unique_id: battery_grid_charging
        state: "{{ trigger.event.data.charge }}"
        turn_on:
          action: input_text.set_value
          data: { entity_id: input_text.charge, value: "{{ utcnow() }} on" }
        turn_off:
          action: input_text.set_value
          data: { entity_id: input_text.charge, value: "{{ utcnow() }} off" }
      - name: Battery discharging
        unique_id: battery_discharging
        state: "{{ trigger.event.data.discharge }}"
        turn_on:
          action: input_text.set_value
          data: { entity_id: input_text.discharge, value: "{{ utcnow() }} on" }
        turn_off:
          action: input_text.set_value
          data: { entity_id: input_text.discharge, value: "{{ utcnow() }} off" }
    sensor:
      - name: House load
        unique_id: house_load
        state: "{{ trigger.event.data.load }}"
        device_class: power
        state_class: measurement
        unit_of_measurement: kW
      - name: Solar power
        unique_id: solar_power
        state: "{{ trigger.event.data.solar }}"
        device_class: power
        state_class: measurement
        unit_of_measurement: kW
      - name: Grid power
        unique_id: grid_power
        state: "{{ trigger.event.data.grid }}"
        device_class: power
        state_class: measurement
        unit_of_measurement: kW
      - name: Battery power
        unique_id: battery_power
        state: "{{ trigger.event.data.battery_power }}"
        device_class: power
        state_class: measurement
        unit_of_measurement: kW
      - name: Wallbox power
        unique_id: wallbox_power
        state: "{{ trigger.event.data.car_power }}"
        device_class: power
        state_class: measurement
        unit_of_measurement: kW
      - name: Car level
        unique_id: car_level
        state: "{{ trigger.event.data.car_level }}"
        icon: mdi:car-electric
        unit_of_measurement: "%"
      - name: Battery level
        unique_id: battery_level
        state: "{{ trigger.event.data.level }}"
        device_class: battery
        state_class: measurement
        unit_of_measurement: "%"
