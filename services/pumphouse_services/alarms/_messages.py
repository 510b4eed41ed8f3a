"""The words of a notification."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from pumphouse._clock import to_ns
from pumphouse_services.alarms._states import PRIORITIES, Event, Facts, State
from pumphouse_services.alarms._texts import PRIORITY_WORDS, describe
from pumphouse_services.language._wording import Wording

_MOST_LINES = 20


class Message(NamedTuple):
    title: str
    body: str
    tone: str = "info"  # one of Apprise's: info, success, warning or failure


class News(NamedTuple):
    facts: Facts
    event: Event
    time: datetime
    escalation: bool = False
    state_now: State = State.UNACKNOWLEDGED
    active_now: bool = True


def single(news: News, wording: Wording) -> Message:
    words = describe(news.facts, wording)
    stamp = f"{wording.site.name}, {wording.moment(to_ns(news.time))}"
    if news.event == Event.RETURNED:
        return Message(wording.text("Back to normal: {alarm}", alarm=words.heading), stamp, "success")
    title = wording.text("Not acknowledged: {alarm}", alarm=words.heading) if news.escalation else words.heading
    lines = [words.finding, words.cure, _since(news, wording), f"{stamp}, {_priority(news, wording)}"]
    return Message(title, "\n".join(filter(None, lines)), _tone([news]))


def digest(items: Sequence[News], wording: Wording) -> Message:
    """The most urgent come first, since a phone may show only the beginning."""
    ordered = sorted(items, key=lambda news: (not news.active_now, PRIORITIES.index(news.facts.priority), news.time))
    lines = []
    for news in ordered[:_MOST_LINES]:
        words = describe(news.facts, wording)
        if news.event == Event.RETURNED:
            lines.append(wording.text("Back to normal: {alarm}", alarm=words.heading))
        else:
            lines.append(
                f"{words.heading} ({_priority(news, wording)}). {words.finding} {_since(news, wording)}".strip()
            )
    if len(ordered) > _MOST_LINES:
        lines.append(wording.text("And {count} more.", count=len(ordered) - _MOST_LINES))
    lines.append(wording.text("Open the console, and begin with the highest priority."))
    lines.append(f"{wording.site.name}, {wording.moment(to_ns(min(news.time for news in items)))}")
    return Message(
        wording.text("Alarm flood: {count} in one message", count=len(items)), "\n".join(lines), _tone(items)
    )


def trial(route: str, wording: Wording) -> Message:
    body = wording.text("This is a test of the route {route}. Nothing is wrong.", route=route)
    return Message(wording.text("Test from Pumphouse: {site}", site=wording.site.name), body)


def _since(news: News, wording: Wording) -> str:
    """A message that was held up must not pass for the present."""
    if not news.active_now:
        return wording.text("It is no longer active.")
    return "" if news.state_now == State.UNACKNOWLEDGED else wording.text("Someone has already answered it.")


def _priority(news: News, wording: Wording) -> str:
    return wording.text(PRIORITY_WORDS[news.facts.priority])


def _tone(items: Sequence[News]) -> str:
    return "failure" if any(news.facts.priority == "high" for news in items) else "warning"
