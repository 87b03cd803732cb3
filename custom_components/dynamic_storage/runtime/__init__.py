"""What keeps one config entry running: planning, driving, remembering and reporting."""
