"""Sending one message to one address, through Apprise."""

import logging
import re
from typing import TYPE_CHECKING

from pumphouse._errors import InputError
from pumphouse.plant._plant import Plant
from pumphouse_services.alarms._messages import Message
from pumphouse_services.alarms._routing import Address
from pumphouse_services.alarms._texts import LOCALES
from pumphouse_services.language._wording import Wording

if TYPE_CHECKING:
    from apprise import Apprise

NOT_A_URL = "Apprise cannot use this URL; write one such as tgram://TOKEN/CHAT, mailtos://... or json://HOST/PATH"

# Their messages may quote a URL, or the token in it.
for _name in ("apprise", "urllib3"):
    logging.getLogger(_name).propagate = False
    logging.getLogger(_name).addHandler(logging.NullHandler())


def addresses(plant: Plant) -> list[Address]:
    return [Address(name, index) for name, route in plant.notifications.items() for index in range(len(route.urls))]


def wording_for(plant: Plant, address: Address) -> Wording:
    return Wording(plant.site, LOCALES, language=plant.notifications[address.route].language)


def check_addresses(plant: Plant) -> None:
    """Raises `InputError` for a URL that could never be sent to. It contacts nothing."""
    for address in addresses(plant):
        if not is_usable(_url(plant, address)):
            raise InputError(f"{plant.path} (notifications.{address.route}.urls.{address.position}): {NOT_A_URL}")


def is_usable(url: str) -> bool:
    return _client(url) is not None


def deliver(plant: Plant, address: Address, message: Message) -> str | None:
    """Gives None once it is sent, or else why it was not, in words that hold nothing of the URL."""
    client = _client(_url(plant, address))
    if client is None:
        return NOT_A_URL
    result = client.notify(message.body, message.title, message.tone, body_format="text", log_level=logging.WARNING)
    if result:
        return None
    status = re.search(r"error=(\d{3})\b", " ".join(str(entry) for entry in result.logs()))
    if status:
        return f"the service answered with HTTP status {status[1]}; check the URL's token and recipient"
    return "the service could not be reached, or refused; check the network and the URL"


def _url(plant: Plant, address: Address) -> str:
    return plant.notifications[address.route].urls[address.position].get_secret_value()


def _client(url: str) -> "Apprise | None":
    from apprise import Apprise, AppriseAsset

    # With no pictures and no link, a message refers its reader to nothing on the internet.
    asset = AppriseAsset(app_id="Pumphouse", app_desc="Pumphouse", app_url="", image_url_mask="", image_url_logo="")
    client = Apprise(asset=asset)
    return client if client.add([url.strip()]) else None
