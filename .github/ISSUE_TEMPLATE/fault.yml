name: Something does not work
description: An error, a notice, or a battery or charger that does not follow.
labels: [bug]
body:
  - type: markdown
    attributes:
      value: >-
        If the battery is doing something that it should not, turn off **Control** first. That puts
        it back in its normal mode.
  - type: textarea
    id: problem
    attributes:
      label: What happened, and what did you expect?
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Under Settings > Devices & services > Dynamic Storage, open the entry's menu and choose
        **Download diagnostics**. Drag the file here. If set-up fails before there is an entry, say so,
        and give the version of Home Assistant. The file has no token, but it shows when your home used power, and
        whatever you attach here is public.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Log
      description: >-
        The lines that name `dynamic_storage`, from Settings > System > Logs.
      render: text
    validations:
      required: false
