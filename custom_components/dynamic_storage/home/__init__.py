"""The home: battery level, load, solar and car, live and from the recorder."""
