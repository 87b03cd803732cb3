from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INTEGRATION = ROOT / "custom_components" / "dynamic_storage"
ENGINE = INTEGRATION / "engine"
