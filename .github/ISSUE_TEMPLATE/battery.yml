name: A battery is not found, or not supported
description: Ask for a brand, or report how one behaves.
labels: [battery]
body:
  - type: input
    id: model
    attributes:
      label: Battery and inverter
      description: >-
        Brand, model and firmware.
    validations:
      required: true
  - type: input
    id: integration
    attributes:
      label: Its integration in Home Assistant
      description: >-
        A link, and the version.
    validations:
      required: true
  - type: textarea
    id: problem
    attributes:
      label: What works, and what does not?
      description: >-
        Give the result of **Test my battery**, if you got that far.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Choose **Download diagnostics** in the entry's menu of the battery's own integration, and of
        Dynamic Storage if it is set up, and drag the files here. Look through the first one for serial
        numbers and addresses: whatever you attach here is public.
    validations:
      required: true
