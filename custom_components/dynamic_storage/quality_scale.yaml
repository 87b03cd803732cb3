# A self-assessment against Home Assistant's integration quality scale.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: Each source is asked only when it can have news. See docs/prices.md.
  brands:
    status: done
    comment: The icon ships in brand/.
  common-modules: done
  config-flow: done
  config-flow-test-coverage: done
  dependency-transparency:
    status: done
    comment: The only requirements are numpy and scipy.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: The integration has no conditions.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: The integration has no triggers. Its event is in docs/entities.md.
  entity-event-setup:
    status: done
    comment: Entities listen only to the coordinator, through CoordinatorEntity.
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: exempt
    comment: >-
      Unusable settings raise ConfigEntryError, but set-up must not wait for prices or sensors:
      after a crash it has to put a charging battery back in its normal mode. Trouble with them
      shows in the Status sensor and in repair notices, and a refused token starts
      re-authentication.
  unique-config-entry:
    status: done
    comment: A second entry that would drive the same battery, or has the same answers, is refused.

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: done
    comment: >-
      Current price is unavailable while there is no usable price. The other entities are computed
      here and stay available, so that Status can say what is wrong and Control can be turned off.
  integration-owner:
    status: exempt
    comment: The repository has no public address yet, so the manifest names no code owner.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow: done
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: exempt
    comment: There is no device of its own to find. Set-up offers what the Energy dashboard knows.
  discovery-update-info:
    status: exempt
    comment: Nothing is discovered.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: Each entry has exactly one device.
  entity-category: done
  entity-device-class:
    status: done
    comment: >-
      No class fits a price per kWh. Target level and Reserve have none, since the battery class
      would pass them off as a charge level.
  entity-disabled-by-default:
    status: exempt
    comment: No entity is noisy or of use to only a few.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: exempt
    comment: Each entry has exactly one device, which goes with the entry.

  # Platinum
  async-dependency:
    status: done
    comment: Feeds are read with aiohttp. numpy and scipy do no I/O, and plans run in the executor.
  inject-websession: done
  strict-typing: done
