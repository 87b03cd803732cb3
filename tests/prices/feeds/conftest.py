import pytest

from ..common import NOW, Entry


@pytest.fixture
async def serve(socket_enabled):
    """Start a service on loopback."""
    started = []

    async def start(kind):
        service = kind()
        service.clock = lambda: NOW
        await service.start()
        started.append(service)
        return service

    yield start
    for service in started:
        await service.stop()


@pytest.fixture
def connect(hass, serve):
    """Start a service, and make an entry that asks it and shares its clock."""

    async def start(kind, source=None, **options):
        service = await serve(kind)
        entry = Entry(hass, {**kind.source, "base_url": service.url, **(source or {})}, **options)
        service.clock = lambda: entry.now
        return service, entry

    return start
