blueprint:
  name: "Dynamic Storage: act on each decision"
  description: >-
    Run your own actions when the decision changes. They can use the variables `decision`,
    `reason`, `target_level` (%) and `power_kw`. When there is no decision, and when Home
    Assistant stops, the decision counts as the normal mode, whose state is `discharge`.
  domain: automation
  source_url: https://github.com/OWNER/dynamic_storage/blob/main/blueprints/automation/dynamic_storage/act_on_decision.yaml
  input:
    decision_sensor:
      name: Decision sensor
      selector:
        entity:
          filter:
            integration: dynamic_storage
            domain: sensor
            device_class: enum
    on_change:
      name: First, on every change
      description: If your actions drive a battery, return it to its normal mode here.
      default: []
      selector:
        action:
    on_charge:
      name: Charge
      description: Charge from the grid. Runs again when the target level or the power changes.
      default: []
      selector:
        action:
    on_discharge:
      name: Normal mode
      description: Cover the house and store surplus solar.
      default: []
      selector:
        action:
    on_hold:
      name: Hold
      description: Do not discharge. Surplus solar may still charge the battery.
      default: []
      selector:
        action:
    on_idle:
      name: Idle
      description: Neither charge nor discharge.
      default: []
      selector:
        action:
    on_export:
      name: Export
      description: Discharge into the grid. Runs again when the target level or the power changes.
      default: []
      selector:
        action:

# The newest decision must win over actions that are still running.
mode: restart

triggers:
  - trigger: state
    entity_id: !input decision_sensor
  - trigger: homeassistant
    event: start
  - trigger: homeassistant
    event: shutdown
    id: shutdown

variables:
  sensor: !input decision_sensor
  decision: >-
    {% set forced = is_state(sensor, ['charge', 'hold', 'idle', 'export']) %}
    {{ states(sensor) if forced and trigger.id | default('') != 'shutdown' else 'discharge' }}
  reason: "{{ state_attr(sensor, 'reason') }}"
  target_level: "{{ state_attr(sensor, 'target_level') }}"
  power_kw: "{{ state_attr(sensor, 'power_kw') }}"
  changed: "{{ not trigger.from_state | default(none) or trigger.from_state.state != states(sensor) }}"

conditions:
  - >-
    {{ changed or decision in ['charge', 'export'] and (
         trigger.from_state.attributes.get('target_level') != target_level
         or trigger.from_state.attributes.get('power_kw') != power_kw) }}

actions:
  - if: "{{ changed }}"
    then: !input on_change
  - choose:
      - conditions: "{{ decision == 'charge' }}"
        sequence: !input on_charge
      - conditions: "{{ decision == 'hold' }}"
        sequence: !input on_hold
      - conditions: "{{ decision == 'idle' }}"
        sequence: !input on_idle
      - conditions: "{{ decision == 'export' }}"
        sequence: !input on_export
    default: !input on_discharge
