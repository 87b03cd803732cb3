name: A decision seems wrong
description: It charged, held or discharged when you think that it should not have.
labels: [decision]
body:
  - type: textarea
    id: problem
    attributes:
      label: What did it decide, and what would you have done?
      description: >-
        Give the time, and the reason that the page showed.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Under Settings > Devices & services > Dynamic Storage, open the entry's menu and choose
        **Download diagnostics**. Do so while the decision still stands, since the file holds the
        inputs of the last one only, and drag it here. The file has no token, but it shows when your home used power, and
        whatever you attach here is public.
    validations:
      required: true
