"""The outbox, through Apprise to a real webhook, on a clock of the test's own."""

from datetime import UTC, datetime, timedelta

import pytest
from support.alarms import condition
from support.simulator import plant_from

from pumphouse_services.alarms._sender import Sender
from pumphouse_services.simulator._utility import Utility
from pumphouse_services.store import _alarms as alarms
from pumphouse_services.store import _outbox as outbox
from pumphouse_services.store._watch import record


class Post:
    def __init__(self, database, folder, hook, routes):
        self.database, self.hook, self.begun = database, hook, datetime.now(UTC)
        self.plant = plant_from(f"{Utility().plant_text()}\nnotifications: {routes}".replace("HOOK", hook.url), folder)

    def find(self, *conditions, at_s=0):
        found = [(self.begun + timedelta(seconds=at_s), one) for one in conditions]
        with self.database.connection() as connection:
            record(connection, found, self.plant.notifications)

    def send(self, at_s=0, rounds=3):
        """Each round is a new sender, as after a restart. Gives what arrived, by the end of each URL."""
        self.hook.received.clear()
        for _ in range(rounds):
            sender = Sender(self.plant, self.database)
            with self.database.connection() as connection:
                sender.dispatch(connection, self.begun + timedelta(seconds=at_s))
            sender.close()
        return sorted((message["path"].removeprefix("/hook"), message["title"]) for message in self.hook.received)


@pytest.fixture
def post(database, tmp_path, hook):
    return lambda routes: Post(database, tmp_path, hook, routes)


LEFT = "second-lift, P1: Pump left of its working zone"


def test_routes_go_by_station_and_priority_in_their_own_language(post):
    office = post(
        "{all: {urls: [HOOK/a], priority: low, returns: true}, high: {urls: HOOK/h, priority: high},"
        " booster: {urls: [HOOK/b1, HOOK/b2], stations: [booster], language: uk}}"
    )
    office.find(condition())
    assert office.send() == [("/a", LEFT)]
    office.find(
        condition("no_flow", "booster/P2", priority="high"), condition("signal_stale", "booster/x", priority="low")
    )
    told = office.send()
    assert [path for path, _ in told] == ["/a", "/a", "/b1", "/b2", "/h"]
    assert told[2][1] == "booster, P2: Насос працює без подачі"
    office.find(condition(active=False))
    assert office.send() == [("/a", f"Back to normal: {LEFT}")]


def test_a_refused_message_is_tried_again_and_says_what_has_happened_since(post, hook, database, caplog):
    office = post("{duty: {urls: [HOOK/s3cret]}}")
    office.find(condition())
    hook.status = 500
    assert (office.send(), office.send(60, 1), hook.refused) == ([], [], 2)
    with database.connection() as connection:
        assert [str(address) for address in outbox.failing(connection)] == ["duty, URL 1"]
    office.find(condition(active=False))
    hook.status = 200
    assert office.send(600) == [("/s3cret", LEFT)]
    assert "It is no longer active." in hook.received[0]["message"]
    assert office.send(6000) == []
    assert "HTTP status 500" in caplog.text and "s3cret" not in caplog.text


def test_only_an_alarm_that_nobody_answers_is_escalated_and_only_once(post, database):
    office = post("{chief: {urls: [HOOK], after: 15 min}}")
    office.find(*(condition(subject=f"second-lift/P{number}") for number in (1, 2, 3, 4)))
    office.find(condition(active=False), condition(), condition(subject="second-lift/P4", active=False), at_s=300)
    ids = {alarm.subject[-2:]: alarm.id for alarm in alarms.present_alarms(database)}
    alarms.acknowledge(database, ids["P2"], "ann")
    alarms.take_out_of_service(database, ids["P3"], "ann", "overhaul")
    assert office.send(899) == []
    assert office.send(900) == [("", f"Not acknowledged: {LEFT}")]
    assert office.send(3600) == []


def test_a_flood_is_one_digest_with_the_worst_first(post, hook):
    office = post("{duty: {urls: [HOOK]}}")
    office.find(*(condition(subject=f"booster/P{number}") for number in range(30)))
    office.find(condition("no_flow", "<b>x/P1", priority="high"), at_s=5)
    assert office.send(10) == []
    assert office.send(30) == [("", "Alarm flood: 31 in one message")]
    lines = hook.received[0]["message"].splitlines()
    assert lines[0].startswith("<b>x, P1: Pump running with no flow (high priority). Flow is 900")
    assert "And 11 more." in lines
    office.find(condition(subject="booster/late"), at_s=40)
    assert office.send(200) == []
    office.find(condition(subject="booster/urgent", priority="high"), at_s=200)
    assert office.send(200) == [("", "Alarm flood: 2 in one message")]


def test_a_message_in_the_hands_of_a_lost_sender_is_left_to_it_for_a_while(post, database):
    office = post("{duty: {urls: [HOOK]}}")
    office.find(condition())
    with database.connection() as connection:
        [waiting] = outbox.due(connection, office.begun)
        outbox.claim(connection, [waiting.id], office.begun + timedelta(seconds=120))
    assert (office.send(15), office.send(120)) == ([], [("", LEFT)])


def test_the_command_sends_a_test_and_never_shows_a_url(cli, tmp_path, hook, monkeypatch):
    path = tmp_path / "plant.yaml"
    path.write_text(Utility().plant_text() + "notifications:\n  duty:\n    urls: [${DUTY}]\n", encoding="utf-8")
    monkeypatch.setenv("DUTY", f"{hook.url}/s3cret")
    results = [cli("notify", path)]
    assert hook.titles == ["Test from Pumphouse: Riverside Water (simulated)"]
    hook.status = 401
    results += [cli("notify", path, "--route", "duty"), cli("notify", path, "--route", "dutty")]
    monkeypatch.setenv("DUTY", "nonsense://s3cret")
    results += [cli("notify", path), cli("demo", "--notify", "nonsense://s3cret")]
    said = ("duty, URL 1: sent", "HTTP status 401", "did you mean 'duty'?", "notifications.duty.urls.0", "--notify")
    assert [result.status for result in results] == [0, 1, 2, 2, 2]
    for result, words in zip(results, said, strict=True):
        assert words in result.out + result.err and "s3cret" not in result.out + result.err


def test_settled_notifications_are_forgotten_after_ninety_days(post, database):
    def kept():
        with database.connection() as connection:
            return connection.execute("SELECT FROM outbox").rowcount

    office = post("{all: {urls: HOOK}}")
    office.find(condition())
    office.send()
    office.send(at_s=89 * 86400)
    assert kept() == 1
    office.find(condition("no_flow"), at_s=91 * 86400)
    assert len(office.send(at_s=91 * 86400, rounds=1)) == kept() == 1
