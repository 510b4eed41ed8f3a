"""Devices, links and collectors that are out of reach: one alarm for each cause. Pure."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._rules import DEFAULTS, Rule, make_rule
from pumphouse_services.alarms._states import Alarm
from pumphouse_services.alarms._timer import Verdict
from pumphouse_services.alarms._watched import Report, Watched
from pumphouse_services.store._health import Heartbeat

_LEAST_STEPS = 2  # one failed scan is chance


@dataclass(frozen=True)
class _Link:
    devices: frozenset[str]
    watched: Watched


class LinkMonitor:
    def __init__(self, plant: Plant, stored: Mapping[str, Alarm]) -> None:
        self._plant, self._stored = plant, stored
        self._stations: dict[str, set[str]] = defaultdict(set)  # by device
        self._signals: dict[str, set[str]] = defaultdict(set)
        for station in plant.stations.values():
            for signal in station.all_signals():
                if signal.device:
                    self._stations[signal.device].add(station.id)
                    self._signals[signal.device].add(signal.id)
        links = [self._link("link_lost", subject, devices) for devices, subject in self._shared_links().items()]
        links += [self._link("device_unreachable", device, frozenset([device])) for device in self._stations]
        self._links = sorted(links, key=lambda link: -len(link.devices))
        self._collectors: dict[str, Watched] = {}
        for alarm in stored.values():
            if alarm.kind == "collector_silent":
                self._collector(alarm.subject)
        self._online: dict[str, bool] = {}
        self._owners: dict[str, Heartbeat] = {}

    @property
    def watched(self) -> list[Watched]:
        every = (*(link.watched for link in self._links), *self._collectors.values())
        return [one for one in every if one.rule.enabled]

    @property
    def down(self) -> frozenset[str]:
        return frozenset(device for device, online in self._online.items() if not online)

    def hear(self, beats: Sequence[Heartbeat]) -> None:
        """Takes what the collectors say. A device that answers with no good value at all is as good as down."""
        self._online, self._owners = {}, {}
        for beat in sorted(beats, key=lambda beat: beat.alive):
            for device, status in beat.devices.items():
                self._owners[device] = beat
                if beat.alive and status.online is not None:
                    signals = self._signals.get(device, set())
                    useless = len(signals) > 1 and signals <= status.bad_signals.keys()
                    self._online[device] = self._online.get(device, False) or (status.online and not useless)

    def look(self, start_ns: int, end_ns: int, unheard: Collection[str]) -> list[Report]:
        """Nothing arrives of the `unheard` devices. Even a failed scan is stored, so their collector is at fault."""
        reports: list[Report] = []
        down, explained = self.down, list[frozenset[str]]()
        for link in self._links:
            if link.devices <= down:
                verdict = Verdict.LINK if any(link.devices <= wider for wider in explained) else Verdict.BEYOND
                explained += [link.devices] if link.watched.rule.enabled and len(link.devices) > 1 else []
            elif link.watched.timer.quiet:
                continue
            else:
                verdict = Verdict.CLEAR if any(map(self._online.get, link.devices)) else Verdict.UNKNOWN
            reports += link.watched.take_one(start_ns, end_ns, verdict)
        return reports + self._look_at_collectors(start_ns, end_ns, unheard)

    def _look_at_collectors(self, start_ns: int, end_ns: int, unheard: Collection[str]) -> list[Report]:
        silent: dict[str, list[str]] = defaultdict(list)
        for device in sorted(unheard):
            silent[self._owners[device].instance if device in self._owners else ""].append(device)
        reports: list[Report] = []
        for instance in silent.keys() | self._collectors.keys():
            devices = silent.get(instance, [])
            hosts = {self._owners[device].host for device in devices if device in self._owners}
            parameters = {"place": sorted(hosts), "stations": self._stations_of(devices), "devices": devices}
            verdict = Verdict.BEYOND if devices else Verdict.CLEAR
            reports += self._collector(instance).take_one(start_ns, end_ns, verdict, parameters=parameters)
        return reports

    def _collector(self, instance: str) -> Watched:
        if instance not in self._collectors:
            rule = make_rule("collector_silent", "", instance, [], [self._plant.alarms])
            self._collectors[instance] = Watched(rule, self._stored)
        return self._collectors[instance]

    def _shared_links(self) -> dict[frozenset[str], str]:
        """The sets of devices that fail together: a station's, a gateway's and the whole plant's."""
        sharing: dict[str, set[str]] = defaultdict(set)
        for device, stations in self._stations.items():
            for station in stations:
                sharing[station].add(device)
        for device in self._stations:
            sharing[f"//{self._plant.devices[device].endpoint}"].add(device)
        sharing[""] = set(self._stations)
        links: dict[frozenset[str], str] = {}
        for subject, devices in sharing.items():
            if len(devices) > 1:
                links.setdefault(frozenset(devices), subject)
        return links

    def _link(self, kind: str, subject: str, devices: frozenset[str]) -> _Link:
        return _Link(devices, Watched(self._rule(kind, subject, devices), self._stored))

    def _rule(self, kind: str, subject: str, devices: frozenset[str]) -> Rule:
        plant, ids = self._plant, self._stations_of(devices)
        named = kind == "link_lost" and subject in plant.stations
        own = [plant.stations[subject if named else ids[0]]] if named or len(ids) == 1 else []
        place = [station.title for station in own] + ([] if named or not subject else [subject.removeprefix("//")])
        # A lost link silences its devices' own alarms, so it must come no later than the quickest of them would.
        step_s = min(plant.devices[device].every_s for device in devices)
        return make_rule(
            kind,
            own[0].id if len(ids) == 1 else "",
            subject,
            place,
            [plant.alarms, *(station.alarms for station in own)],
            on_delay_s=max(DEFAULTS[kind].on_delay_s, _LEAST_STEPS * step_s),
            parameters={"place": place, "stations": ids, "devices": sorted(devices)},
        )

    def _stations_of(self, devices: Iterable[str]) -> list[str]:
        return sorted({station for device in devices for station in self._stations[device]})
