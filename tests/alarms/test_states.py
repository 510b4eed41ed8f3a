"""The states and the delays, against ISA-18.2's diagram and against a second-by-second count."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.alarms import condition

from pumphouse._readings import SECOND_NS
from pumphouse_services.alarms import _states as states
from pumphouse_services.alarms._signal_checks import Stillness
from pumphouse_services.alarms._states import SET_ASIDE, RefusedError, State
from pumphouse_services.alarms._timer import Timer, Verdict, judge

NOW = datetime(2025, 6, 2, tzinfo=UTC)
HOUR = timedelta(hours=1)
MOVES = {
    "on": lambda alarm: states.follow(alarm, condition(), NOW),
    "off": lambda alarm: states.follow(alarm, condition(active=False), NOW),
    "stop": lambda alarm: states.follow(alarm, condition(active=False, suppressed_by="stop"), NOW),
    "ack": lambda alarm: states.acknowledge(alarm, "ann", NOW),
    "shelve": lambda alarm: states.shelve(alarm, "ann", "why", NOW + HOUR, NOW),
    "unshelve": lambda alarm: states.unshelve(alarm, NOW),
    "soon": lambda alarm: states.expire(alarm, NOW + HOUR / 2),
    "later": lambda alarm: states.expire(alarm, NOW + HOUR),
    "remove": lambda alarm: states.take_out_of_service(alarm, "ann", "why", NOW),
    "restore": lambda alarm: states.return_to_service(alarm, NOW),
}
seeded = settings(derandomize=True, deadline=None, max_examples=200)


@pytest.mark.parametrize(
    ("moves", "state", "wakings"),
    [
        ("on on", "unacknowledged", 1),
        ("on ack on", "acknowledged", 1),
        ("on ack off", "normal", 1),
        ("on off", "returned", 1),
        ("on off ack", "normal", 1),
        ("on off on", "unacknowledged", 2),
        ("on shelve off on soon", "shelved", 1),
        ("on ack shelve later", "unacknowledged", 2),
        ("on shelve off later", "normal", 1),
        ("on stop", "suppressed", 1),
        ("on stop off", "normal", 1),
        ("on stop on", "unacknowledged", 2),
        ("on shelve stop later", "suppressed", 1),
        ("on shelve remove later off on", "out_of_service", 1),
        ("on remove off restore", "normal", 1),
    ],
)
def test_the_diagram(moves, state, wakings):
    alarm, woken = None, 0
    for move in moves.split():
        step = MOVES[move](alarm)
        alarm, woken = step.alarm, woken + step.wakes
    assert (alarm.state, woken) == (state, wakings)


@seeded
@given(st.lists(st.sampled_from(sorted(MOVES)), max_size=30))
def test_an_active_alarm_is_never_hidden_but_by_a_person_and_every_change_is_journalled(moves):
    alarm, active = MOVES["on"](None).alarm, True
    for move in moves:
        try:
            step = MOVES[move](alarm)
        except RefusedError:
            assert (move, alarm.state) == ("shelve", State.OUT_OF_SERVICE)
            continue
        after, active = step.alarm, {"on": True, "off": False, "stop": False}.get(move, active)
        assert after.active == active
        assert after.state in SET_ASIDE or active == (after.state in (State.UNACKNOWLEDGED, State.ACKNOWLEDGED))
        assert step.event or after.state == alarm.state
        assert after.state in (alarm.state, *(set(State) - set(SET_ASIDE))) or move in ("shelve", "remove")
        assert after.state != State.ACKNOWLEDGED or alarm.state == State.ACKNOWLEDGED or move == "ack"
        assert (after.shelved_until is not None) == (after.state == State.SHELVED)
        alarm = after


def counted(verdicts, on_s, off_s):
    """The turns, by counting whole seconds."""
    active, suppressed, on, off, turns = False, False, 0, 0, []
    for second, verdict in enumerate(verdicts):
        if active and verdict in (Verdict.STOP, Verdict.LINK):
            active, suppressed, on, off = False, True, 0, 0
            turns.append((second, False))
        if verdict in (Verdict.UNKNOWN, Verdict.WAIT):
            continue
        on = 0 if active else {Verdict.BEYOND: on + 1, Verdict.BAND: max(on - 1, 0)}.get(verdict, 0)
        returning = (verdict == Verdict.CLEAR and (active or suppressed)) or (verdict == Verdict.BAND and suppressed)
        off = off + 1 if returning else 0
        if on == on_s or off == off_s:
            active, suppressed, on, off = on == on_s, False, 0, 0
            turns.append((second + 1, active))
    return turns


spells = st.lists(st.tuples(st.sampled_from([*Verdict, *[Verdict.BEYOND] * 4]), st.integers(1, 9)), min_size=1)


@seeded
@given(spells, st.integers(1, 12), st.integers(1, 12), st.integers(1, 8))
def test_delays_are_those_of_a_plain_count_however_time_is_cut(spells, on_s, off_s, piece):
    verdicts, seconds = np.array([verdict for verdict, _ in spells], np.int8), [length for _, length in spells]
    edges_ns, timer, turns = np.cumsum([0, *seconds]) * SECOND_NS, Timer(on_s, off_s), []
    for first in range(0, len(spells), piece):
        due_ns, quiet = timer.due_ns, timer.quiet
        found = timer.run(edges_ns[first : first + piece + 1], verdicts[first : first + piece])
        if found and found[0].active and not quiet and due_ns:
            assert found[0].time_ns >= due_ns
        turns += found
    expected = counted(np.repeat(verdicts, seconds).tolist(), on_s, off_s)
    assert [(turn.time_ns / SECOND_NS, turn.active) for turn in turns] == expected


def test_noise_about_a_limit_does_not_chatter():
    values = 0.1 + np.random.default_rng(0).normal(0, 0.2, 3600)
    turns = Timer(60, 60).run(np.arange(3601) * SECOND_NS, judge(values, 1.0))
    assert [turn.active for turn in turns] == [True]


@pytest.mark.parametrize(
    ("before", "frozen"),
    [
        (np.random.default_rng(0).normal(50, 0.1, 200).round(2), True),
        (np.linspace(1, 50, 200), False),
        (50.0 + np.arange(200) % 2, False),
        (np.append(np.random.default_rng(0).normal(50, 0.1, 200), 0.0), False),
    ],
    ids=["noise", "a ramp", "a coarse flicker", "at zero"],
)
def test_only_a_signal_that_was_noisy_can_freeze(before, frozen):
    values = np.append(before, np.full(600, before[-1]))
    verdicts = Stillness(1.0).verdicts(np.arange(len(values)) * SECOND_NS, values, np.zeros(len(values), bool))
    assert (verdicts[-1] == Verdict.BEYOND) == frozen
