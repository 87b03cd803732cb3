# A supported battery needs no third party's code here: Sungrow's package is made of such entities.
template supported:
  - sensor:
      - { name: Sungrow level, unique_id: sg_battery_level, state: 62, unit_of_measurement: "%" }
      - { name: Sungrow battery, unique_id: sg_battery_power, state: -900, unit_of_measurement: W }
      - { name: Sungrow load, unique_id: sg_load_power, state: 600, unit_of_measurement: W }
      - { name: Sungrow meter, unique_id: sg_meter_active_power, state: 1500, unit_of_measurement: W }
      - { name: Sungrow panels, unique_id: sg_total_dc_power, state: 0, unit_of_measurement: W }
      - name: Spot price
        state: 0.12
        unit_of_measurement: USD/kWh
        attributes:
          raw_today: >-
            {% set day = namespace(rows=[]) %}
            {% for hour in range(48) %}
              {% set start = today_at() + timedelta(hours=hour) %}
              {% set row = {"start": start.isoformat(), "value": 0.12 + hour % 2 / 10} %}
              {% set end = {"end": (start + timedelta(hours=1)).isoformat()} %}
              {% set day.rows = day.rows + [dict(row, **end)] %}
            {% endfor %}
            {{ day.rows }}
      - { name: Pixel battery, state: 81, unit_of_measurement: "%", device_class: battery }
      - { name: Bathroom humidity, state: 55, unit_of_measurement: "%", device_class: humidity }
    select:
      - name: Sungrow EMS mode
        unique_id: uid_ems_mode
        options: "{{ ['Self-consumption mode (default)', 'Forced mode'] }}"
        select_option: []
      - name: Sungrow forced
        unique_id: uid_battery_forced_charge_discharge
        options: "{{ ['Stop (default)', 'Forced charge', 'Forced discharge'] }}"
        select_option: []
    number:
      - name: Sungrow forced power
        unique_id: uid_battery_forced_charge_discharge_power
        max: 5000
        unit_of_measurement: W
        set_value: []
