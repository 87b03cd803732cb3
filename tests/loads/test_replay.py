import json

from custom_components.dynamic_storage.engine.cli import main

from ..integration.test_diagnostics import download


async def test_the_command_replays_the_loads_too(home, start, car, plug_in, tmp_path, capsys):
    await start(car.async_add_as("switch"))
    await plug_in()
    await home.async_run(minutes=20)
    (path := tmp_path / "diagnostics.json").write_text(await download(home))

    assert main(["replay", str(path), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    (load,) = result["loads"]["replayed"].values()
    assert (result["same"], load["reason"]) == (True, "waiting")
    assert result["loads"]["recorded"] == result["loads"]["replayed"]
