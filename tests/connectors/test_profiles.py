"""Each profile is tested by its own samples, so a new device is one data file."""

import pytest
from support.files import make_plant, write_plant
from support.modbus_server import Gateway, Unit
from support.polling import polling, scan

from pumphouse._errors import InputError
from pumphouse.plant._profiles import installed_profiles, load_profile
from pumphouse_connectors.modbus._inspect import sample_faults, sample_memory

OWN = """
title: Ours
grade: tried on the bench
limits: {max_registers: 1}
signals:
  flow: {register: 0, scale: 0.1, unit: L/s}
  level: {register: 1, scale: 0.01, unit: m}
samples:
  - {holding: {0: [100, 250]}, expect: {flow: 10, level: 2.5}}
"""


def plant_on(folder, address, profile, **keys):
    device = {"modbus": address, "profile": profile, "timeout": "60 s", **keys}
    return make_plant(folder, {"devices": {"d": device}, "stations": {"s": {"device": "d"}}})


@pytest.mark.parametrize("name", installed_profiles())
async def test_a_profile_reads_its_samples_from_a_server(name, tmp_path):
    profile = load_profile(name, tmp_path)
    assert profile.samples[0].expect.keys() == profile.signals.keys()
    assert all(
        "measured_at" in one.model_fields_set for key, one in profile.signals.items() if key in ("power", "energy")
    )
    assert list(sample_faults(profile)) == []
    for sample in profile.samples:
        unit = Unit()
        for (table, address), word in sample_memory(sample).items():
            getattr(unit, table)[address] = word
        async with Gateway({1: unit}) as gateway:
            plant = plant_on(tmp_path, gateway.url, name)
            async with polling(plant) as (poller,):
                found = await scan(poller)
        for key, value in sample.expect.items():
            factor = plant.stations["s"].signals[key].factor
            assert found[key] == (value if isinstance(value, str) else pytest.approx(value * factor))


@pytest.mark.parametrize(("keys", "requests"), [({}, 2), ({"max_registers": 2}, 1)])
async def test_a_users_own_profile_sets_limits_that_a_device_may_change(tmp_path, keys, requests):
    write_plant(tmp_path, OWN, "OURS.YAML")
    async with Gateway({1: Unit(holding={0: 100, 1: 250})}) as gateway:
        async with polling(plant_on(tmp_path, gateway.url, "OURS.YAML", **keys)) as (poller,):
            assert await scan(poller) == pytest.approx({"flow": 36, "level": 2.5})
        assert len(gateway.requests) == requests


def test_a_sample_that_disagrees_is_reported(tmp_path):
    write_plant(tmp_path, OWN.replace("flow: 10,", "flow: 100,"), "ours.yaml")
    assert list(sample_faults(load_profile("ours.yaml", tmp_path))) == ["sample 1 gives 10.0 for flow, and not 100.0"]
    write_plant(tmp_path, OWN.replace("flow: 10,", "flwo: 10,"), "ours.yaml")
    with pytest.raises(InputError, match=r"ours.yaml, line 9.*did you mean 'flow'"):
        load_profile("ours.yaml", tmp_path)
