blueprint:
  name: "Dynamic Storage: run an appliance when power is cheap"
  description: >-
    Turn an appliance on when the price falls to a limit, and off when it rises above it or is
    no longer known. In between you can still switch it by hand.
  domain: automation
  source_url: https://github.com/OWNER/dynamic_storage/blob/main/blueprints/automation/dynamic_storage/run_when_cheap.yaml
  input:
    price_sensor:
      name: Current price sensor
      selector:
        entity:
          filter:
            integration: dynamic_storage
            domain: sensor
    appliance:
      name: Appliance
      selector:
        entity:
          filter:
            domain: [switch, input_boolean, fan, humidifier, water_heater, climate]
    price_limit:
      name: Price limit
      description: Power is cheap at or below this price per kWh.
      default: 0
      selector:
        number:
          mode: box
          step: any
    limit_sensor:
      name: Moving limit
      description: >-
        Optional. Power is also cheap at or below this sensor's value. Choose "Charge below
        price" to run the appliance at prices that the battery would charge at.
      default: ""
      selector:
        entity:
          filter:
            domain: [sensor, number, input_number]
    shortest_run:
      name: Shortest run
      description: Once on, the appliance stays on for at least this long.
      default: 30
      selector:
        number:
          min: 0
          max: 480
          unit_of_measurement: min

# A price that falls again calls off the wait to turn off.
mode: restart

trigger_variables:
  price_sensor: !input price_sensor
  price_limit: !input price_limit
  limit_sensor: !input limit_sensor

triggers:
  - trigger: template
    value_template: &cheap >-
      {% set moving = states(limit_sensor) | float(price_limit) if limit_sensor else price_limit %}
      {{ is_number(states(price_sensor)) and states(price_sensor) | float <= max(price_limit, moving) }}
  - trigger: template
    value_template: >-
      {% set moving = states(limit_sensor) | float(price_limit) if limit_sensor else price_limit %}
      {{ not is_number(states(price_sensor)) or states(price_sensor) | float > max(price_limit, moving) }}
  - trigger: homeassistant
    event: start

variables:
  appliance: !input appliance
  shortest_run: !input shortest_run

actions:
  - if: *cheap
    then:
      - action: homeassistant.turn_on
        target:
          entity_id: !input appliance
    else:
      - condition: template
        value_template: "{{ has_value(appliance) and not is_state(appliance, 'off') }}"
      - delay: >-
          {{ max(shortest_run * 60 - (now() - states[appliance].last_changed).total_seconds(), 0) }}
      - action: homeassistant.turn_off
        target:
          entity_id: !input appliance
