"""All that takes commands. Each kind is a folder, and meets the interface in `device.py`."""
