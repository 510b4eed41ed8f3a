"""Subscriptions, slow links, device time and security."""

import asyncio
import time
from datetime import UTC, datetime, timedelta

import pytest
import pytest_asyncio
from asyncua import ua
from asyncua.crypto.validator import CertificateValidator, CertificateValidatorOptions
from support.net import free_port
from support.opcua_server import URI, add_variables, opcua_server
from support.polling import plant_with, polling, running, scan, scan_until, until

from pumphouse._clock import to_ns
from pumphouse._errors import InputError
from pumphouse_connectors._pollers import make_pollers
from pumphouse_connectors.opcua._certificates import fingerprint, make_certificate, read_certificate

on_the_servers_loop = pytest.mark.asyncio(loop_scope="module")
POLICIES = ua.SecurityPolicyType


def certificate_in(folder, uri="urn:test:client"):
    folder.mkdir(exist_ok=True)
    paths = folder / "pumphouse.der", folder / "pumphouse.key"
    for path, data in zip(paths, make_certificate(uri, "localhost", 30), strict=True):
        path.write_bytes(data)
    return {"certificate": str(paths[0]), "private_key": str(paths[1])}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def server(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("server"), free_port()
    certificate_in(folder, "urn:freeopcua:python:server")
    policies = [POLICIES.NoSecurity, POLICIES.Basic256Sha256_SignAndEncrypt]
    async with opcua_server(port, {URI: {"x": 1.0}}, certificate=folder, policies=policies) as server:
        server.set_certificate_validator(CertificateValidator(CertificateValidatorOptions.URI))
        server.port, server.fingerprint = port, fingerprint(read_certificate(folder / "pumphouse.der"))
        yield server


def plant_on(folder, port, names=("x",), **keys):
    device = {"opcua": f"opc.tcp://127.0.0.1:{port}", "security": "none", **keys}
    return plant_with(folder, {"plc": device}, {name: {"node": f"nsu={URI};s={name}"} for name in names})


async def change(server, name, value, **times):
    await server.write_attribute_value(ua.NodeId(name, 2), ua.DataValue(ua.Variant(value), **times))


async def notified(poller):
    """Waits until no node is polled any more."""
    await scan(poller)
    await until(lambda: not poller.reader._subscription._polled, "the first notifications")


def servers_subscription(server):
    (subscription,) = server.iserver.subscription_service.subscriptions.values()
    return subscription


@on_the_servers_loop
async def test_a_subscribed_constant_stays_good_without_being_polled(server, tmp_path, monkeypatch):
    await add_variables(server, URI, {"still": 7.0, "moving": 1.0})
    plant = plant_on(tmp_path, server.port, ["still", "moving"], subscribe=True, every="0.1 s", verify_every="1 h")
    async with polling(plant) as (poller,):
        await notified(poller)
        monkeypatch.setattr(poller.reader._session, "read", None)
        await change(server, "moving", 2.0)
        await scan_until(poller, {"still": 7, "moving": 2})


@on_the_servers_loop
async def test_a_real_read_finds_an_item_that_has_died_and_one_that_has_come(server, tmp_path):
    await add_variables(server, URI, {"forgotten": 1.0})
    plant = plant_on(tmp_path, server.port, ["forgotten", "late"], subscribe=True, every="0.1 s", verify_every="0.3 s")
    async with polling(plant) as (poller,):
        assert await scan(poller) == {"forgotten": 1, "late": "bad_address"}
        await until(lambda: poller.reader._subscription._polled == {1}, "the first notification")
        servers_subscription(server).monitored_item_srv.delete_all_monitored_items()  # its keep-alives go on
        await change(server, "forgotten", 2.0)
        await add_variables(server, URI, {"late": 5.0})
        await scan_until(poller, {"forgotten": 2, "late": 5})
        await change(server, "forgotten", 3.0)
        assert (await scan(poller))["forgotten"] == 3  # it is polled from now on


@on_the_servers_loop
async def test_a_subscription_that_falls_silent_is_made_again(server, tmp_path):
    await add_variables(server, URI, {"quiet": 1.0})
    plant = plant_on(tmp_path, server.port, ["quiet"], subscribe=True, every="0.1 s", verify_every="1 h")
    async with polling(plant) as (poller,):
        await notified(poller)
        first = servers_subscription(server)
        await first.stop()
        poller.reader._subscription._patience_s -= 60  # the test's long timeout
        await change(server, "quiet", 2.0)
        await scan_until(poller, {"quiet": 2})
        assert servers_subscription(server) is not first


@on_the_servers_loop
async def test_a_link_with_a_latency_of_1_3_s_is_kept(server, tmp_path):
    links, latency_s = [], 0

    async def forward(source, sink, delay):
        while data := await source.read(65536):
            await asyncio.sleep(delay())
            sink.write(data)
        sink.close()

    async def relay(reader, writer):
        links.append(writer)
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", server.port)
        await asyncio.gather(forward(reader, far_writer, lambda: 0), forward(far_reader, writer, lambda: latency_s))

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as proxy:
        plant = plant_on(tmp_path, proxy.sockets[0].getsockname()[1])
        async with polling(plant) as (poller,):
            await scan(poller)
            latency_s = 1.3
            assert [await scan(poller) for _ in range(3)] == [{"x": 1}] * 3
            latency_s = 0
    assert len(links) == 1


@on_the_servers_loop
@pytest.mark.parametrize("keys", [{}, {"device_time": "60 s"}])
async def test_device_time_is_taken_only_when_asked_for_and_believable(server, tmp_path, keys):
    now = datetime.now(UTC).replace(microsecond=123_000)
    sources = {"near": now - timedelta(seconds=1), "ahead": now + timedelta(seconds=50), "missing": None}
    sources |= {"ancient": datetime(1601, 1, 1, tzinfo=UTC), "off": now + timedelta(hours=3)}
    sources = {f"{name}{len(keys)}": source for name, source in sources.items()}
    await add_variables(server, URI, dict.fromkeys(sources, 0.0))
    for name, source in sources.items():
        await change(server, name, 1.0, SourceTimestamp=source)
    scans, began_ns = [], time.time_ns() - 10**8
    plant = plant_on(tmp_path, server.port, sources, every="0.1 s", **keys)
    async with polling(plant) as (poller,), running(poller.run(scans.append)):
        await until(lambda: len(scans) >= 3, "scans")
    for index, (name, source) in enumerate(sources.items()):
        stamps = [samples[index][1] for samples in scans]
        assert stamps == sorted(set(stamps))
        if name in ("near1", "ahead1"):
            assert stamps[0] == to_ns(source)
        else:
            assert all(began_ns <= stamp <= time.time_ns() and stamp % 10**8 == 0 for stamp in stamps)


@on_the_servers_loop
async def test_a_secured_session_needs_the_servers_certificate_to_be_pinned(server, tmp_path):
    keys = {"security": "encrypt", **certificate_in(tmp_path)}

    async def outcome(**more):
        async with polling(plant_on(tmp_path, server.port, **keys | more)) as (poller,):
            return (await scan(poller))["x"], poller.health().problem

    sessions = server.requests["CreateSession"]
    for pinned, state in (({}, "not trusted yet"), ({"server_certificate": "pumphouse.der"}, "has changed")):
        value, problem = await outcome(**pinned)
        assert (value, state in problem, f'server_certificate: "{server.fingerprint}"' in problem) == (
            "denied",
            True,
            True,
        )
    assert server.requests["CreateSession"] == sessions
    keys["server_certificate"] = server.fingerprint.upper()
    assert await outcome() == (1, None)  # the server checks that the client goes by its certificate's URI
    assert "it offers None None, SignAndEncrypt Basic256Sha256" in (await outcome(security="sign"))[1]


@on_the_servers_loop
async def test_a_refused_uri_is_explained(server, tmp_path, monkeypatch):
    async def expecting_another(certificate, description):
        description.ApplicationUri = "urn:another"
        await CertificateValidator(CertificateValidatorOptions.URI)(certificate, description)

    monkeypatch.setattr(server.iserver, "certificate_validator", expecting_another)
    keys = {"security": "encrypt", "server_certificate": server.fingerprint, **certificate_in(tmp_path)}
    async with polling(plant_on(tmp_path, server.port, **keys)) as (poller,):
        assert await scan(poller) == {"x": "denied"}
        assert "BadCertificateUriInvalid; the server expects another application URI" in poller.health().problem


def test_wrong_certificate_files_are_explained(tmp_path):
    keys, other = certificate_in(tmp_path), certificate_in(tmp_path / "other")
    for wrong, cure in (
        ({"private_key": other["private_key"]}, "is not the key of"),
        ({"certificate": "absent.der"}, "cannot read"),
        ({"certificate": keys["private_key"]}, "is not a certificate"),
        ({"private_key": "plant.yaml"}, "is not a private key"),
    ):
        with pytest.raises(InputError, match=rf"plant.yaml \(devices.plc\).*{cure}"):
            make_pollers(plant_on(tmp_path, 4840, security="sign", **keys | wrong))
