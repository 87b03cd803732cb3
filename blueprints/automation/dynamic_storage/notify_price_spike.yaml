blueprint:
  name: "Dynamic Storage: notify of a price spike"
  description: Send a message when the price rises above a limit.
  domain: automation
  source_url: https://github.com/OWNER/dynamic_storage/blob/main/blueprints/automation/dynamic_storage/notify_price_spike.yaml
  input:
    price_sensor:
      name: Current price sensor
      selector:
        entity:
          filter:
            integration: dynamic_storage
            domain: sensor
    price_limit:
      name: Price limit
      description: A price per kWh above this is a spike.
      selector:
        number:
          mode: box
          step: any
    quiet_time:
      name: Quiet time
      description: No second message is sent within this time.
      default: 120
      selector:
        number:
          min: 0
          max: 1440
          unit_of_measurement: min
    notify:
      name: Notification
      description: >-
        Replace this with your phone's notify action if you like. It can use the variables
        `message` and `price`.
      default:
        - action: persistent_notification.create
          data:
            title: Price spike
            message: "{{ message }}"
      selector:
        action:

triggers:
  - trigger: numeric_state
    entity_id: !input price_sensor
    above: !input price_limit

variables:
  price_sensor: !input price_sensor
  quiet_time: !input quiet_time
  price: "{{ states(price_sensor) | float(none) }}"
  message: "Power now costs {{ states(price_sensor, rounded=true, with_unit=true) }}."

conditions:
  - >-
    {% set last = this.attributes.get('last_triggered') %}
    {{ not last or now() - last >= timedelta(minutes=quiet_time) }}

actions: !input notify
