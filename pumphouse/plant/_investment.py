"""A station's `investment`: what its converters cost, and since when they have been paying it back."""

from pydantic import Field

from pumphouse.plant._fields import Section
from pumphouse.plant._tariff import Day


class Investment(Section):
    cost: float = Field(gt=0)  # in the tariff's currency
    since: Day = Field(alias="date")
