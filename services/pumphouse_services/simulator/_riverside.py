"""The three stations as they really are. What their owner believes of them is in riverside.yaml."""

from random import Random

from pumphouse_services.simulator._controllers import Cascade, LevelControl, MixedPair
from pumphouse_services.simulator._demand import Demand
from pumphouse_services.simulator._loops import IntegralLoop, level_loop, working_point
from pumphouse_services.simulator._networks import Mains, Reservoir, Works
from pumphouse_services.simulator._pumps import Catalogue, Pump
from pumphouse_services.simulator._station import Source, Station

TIMEZONE = "Europe/Kyiv"

_SPLIT_CASE = Catalogue(
    shutoff_m=76.36,
    steepness=2.484e-6,
    power_terms=(235.7, 0.09643, 0.0),
    zone_m3h=(1600, 3000),
    rated_rpm=980,
    motor_kw=630,
    motor_efficiency=0.95,
    motor_a=1090,
)
_MULTISTAGE = Catalogue(
    shutoff_m=66.0,
    steepness=2.2e-3,
    power_terms=(8.4, 0.104, -3.2e-4),
    zone_m3h=(55, 120),
    rated_rpm=2940,
    motor_kw=18.5,
    motor_efficiency=0.924,
    motor_a=33,
)
_END_SUCTION = Catalogue(
    shutoff_m=54.0,
    steepness=7.5e-5,
    power_terms=(27.0, 0.098, -6e-5),
    zone_m3h=(260, 500),
    rated_rpm=1480,
    motor_kw=75,
    motor_efficiency=0.95,
    motor_a=133,
)


def second_lift(random: Random) -> Station[Mains]:
    """From the clear-water tank into the town and a factory."""
    pumps = {
        "P1": Pump(_SPLIT_CASE, head_factor=0.992, power_factor=1.012, meter_kwh=1_998_400),
        "P2": Pump(
            _SPLIT_CASE,
            head_factor=0.985,
            power_factor=1.02,
            on_converter=False,
            ramp_s=4,
            branch_resistance=2e-7,
            valve=0.0,
            meter_kwh=842_300,
        ),
    }
    mains = Mains(Demand(1650, 2600, random), usual_discharge_m=56, static_m=16, friction=6e-7, works=Works(1400))
    night = working_point(_SPLIT_CASE, flow_m3h=1650, head_m=53, static_m=13)  # where the loop is liveliest
    controller = MixedPair(
        setpoint_m=56,
        speed_loop=IntegralLoop(night.pressure_gain_m, settle_s=3, least=0.76, most=1, output=0.87),
        valve_loop=IntegralLoop(plant_gain=5500, settle_s=6, least=0, most=1, output=0),
        fallback_loop=IntegralLoop(plant_gain=200, settle_s=6, least=0, most=1, output=0),
    )
    return Station(pumps, Source(head_m=3, daily_swing_m=0.3), mains, controller)


def booster(random: Random) -> Station[Mains]:
    """From a trunk main up to a housing estate."""
    pumps = {
        "P1": Pump(_MULTISTAGE, head_factor=0.995, power_factor=1.01, ramp_s=10, meter_kwh=61_250),
        "P2": Pump(_MULTISTAGE, head_factor=0.988, power_factor=1.025, ramp_s=10, meter_kwh=58_930),
        "P3": Pump(_MULTISTAGE, head_factor=1.002, power_factor=0.995, ramp_s=10, meter_kwh=60_410),
    }
    mains = Mains(Demand(58, 260, random), usual_discharge_m=54, static_m=21, friction=7e-5)
    night = working_point(_MULTISTAGE, flow_m3h=58, head_m=33.5, static_m=0.5)
    loop = IntegralLoop(night.pressure_gain_m, settle_s=3, least=0.6, most=1, output=0.8)
    controller = Cascade(setpoint_m=54, speed_loop=loop, add_above_m3h=107, drop_below_m3h=98)
    return Station(pumps, Source(head_m=20.5, daily_swing_m=0.4, resistance=3e-5), mains, controller)


def reservoir(random: Random) -> Station[Reservoir]:
    """From a wet well up to a village's service reservoir."""
    pumps = {
        "P1": Pump(_END_SUCTION, head_factor=0.99, power_factor=1.015, meter_kwh=152_700),
        "P2": Pump(_END_SUCTION, head_factor=0.982, power_factor=1.025, meter_kwh=149_880),
    }
    tank = Reservoir(Demand(120, 410, random), floor_m=22, resistance=5e-5, area_m2=400, overflow_m=4.5, level_m=3.3)
    usual = working_point(_END_SUCTION, flow_m3h=300, head_m=27.9, static_m=23.4)
    loop = level_loop(usual, tank.area_m2, settle_s=3 * 3600, least=0.755, most=0.96, output=0.82)
    controller = LevelControl(setpoint_m=3.4, speed_loop=loop, sleep_above_m=4.0, wake_below_m=3.4)
    return Station(pumps, Source(head_m=2, daily_swing_m=0.2), tank, controller)
