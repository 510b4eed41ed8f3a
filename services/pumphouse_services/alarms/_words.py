"""What each kind of alarm says: its title, what was found, and what to do."""

from typing import NamedTuple

from pumphouse_services.language._catalogues import mark


class Words(NamedTuple):
    measure: str  # how its value and limit are shown, unless its parameters say
    title: str
    finding: str
    cure: str


WORDS = {
    "zone_left": Words(
        "flow",
        mark("Pump left of its working zone"),
        mark("Flow is {value}; at this speed the least is {limit}."),
        mark("Open its valve, throttle or stop a pump that runs beside it, or lower the pressure setpoint."),
    ),
    "zone_right": Words(
        "flow",
        mark("Pump right of its working zone"),
        mark("Flow is {value}; at this speed the most is {limit}."),
        mark("Start another pump or throttle this one, and look for a burst main."),
    ),
    "no_flow": Words(
        "flow",
        mark("Pump running with no flow"),
        mark("Flow is {value}, under {limit}."),
        mark(
            "Stop the pump before it overheats. Check its valves, its priming, and whether another pump"
            " holds its check valve shut."
        ),
    ),
    "motor_overload": Words(
        "power",
        mark("Motor overloaded"),
        mark("Its load is {value}; the limit is {limit}."),
        mark("Throttle or slow the pump, or start another. Check the supply voltage and the bearings."),
    ),
    "cavitation": Words(
        "head",
        mark("Cavitation margin too small"),
        mark("Available less required suction head is {value}; the least is {limit}."),
        mark("Lower the flow. Check the suction level, the suction valve and the screen."),
    ),
    "too_many_starts": Words(
        "count",
        mark("Too many starts"),
        mark("Starts in the last hour: {value}; the limit is {limit}."),
        mark(
            "Let the motor cool. Widen the band between start and stop, and check the check valve and "
            "the level or pressure switch."
        ),
    ),
    "drive_fault": Words(
        "count",
        mark("Drive fault"),
        mark("Its fault signal is {value}; the normal is {limit}."),
        mark(
            "Make sure that another pump has taken over. Read the fault on the drive, and find its "
            "cause before resetting."
        ),
    ),
    "pressure_low": Words(
        "pressure",
        mark("Low pressure at a dictating point"),
        mark("Pressure is {value}; the least is {limit}."),
        mark("Raise the station's pressure or start another pump. Look for a burst or an open hydrant."),
    ),
    "pressure_high": Words(
        "pressure",
        mark("High pressure at a dictating point"),
        mark("Pressure is {value}; the most is {limit}."),
        mark("Lower the station's pressure or stop a pump. Check the station's pressure sensor and controller."),
    ),
    "level_low": Words(
        "level",
        mark("Low reservoir level"),
        mark("The level is {value}; the least is {limit}."),
        mark("Raise the inflow or cut the outflow, and look for a burst downstream."),
    ),
    "level_high": Words(
        "level",
        mark("High reservoir level"),
        mark("The level is {value}; the most is {limit}."),
        mark("Cut the inflow or raise the outflow before it overflows. Check the level control."),
    ),
    "meter_mismatch": Words(
        "share",
        mark("Flow meter disagrees with the pumps"),
        mark("The meter shows {meter} and the pumps' curves give {curves}: {value} apart; the limit is {limit}."),
        mark(
            "Check the flow meter and the pressure gauges, then look for an open bypass or a leaking check valve."
            " If all are sound, the pumps differ from their curves: run pumphouse calibrate."
        ),
    ),
    "efficiency_loss": Words(
        "share",
        mark("Pump has lost efficiency"),
        mark("It takes {value} more power than its curve says for this duty; the limit is {limit}."),
        mark("Prefer another pump, and plan to inspect its impeller, wear rings and bearings."),
    ),
    "signal_stale": Words(
        "duration",
        mark("Signal is stale"),
        mark("It has had no fresh reading for {value}; the limit is {limit}."),
        mark("Check the device that supplies it. Until then, the alarms that need it are blind."),
    ),
    "signal_frozen": Words(
        "duration",
        mark("Signal is frozen"),
        mark("It has shown exactly {reading} for {value}; the limit is {limit}."),
        mark("Compare it with a local gauge, and check the sensor and its impulse line. Do not trust it until then."),
    ),
    "signal_bad": Words(
        "duration",
        mark("Signal is bad"),
        mark("It has had no good reading for {value} ({quality}); the limit is {limit}."),
        mark(
            "Check the sensor, its wiring and its address in the plant file. Until then, the alarms "
            "that need it are blind."
        ),
    ),
    "device_unreachable": Words(
        "duration",
        mark("Device unreachable"),
        mark("It has given no reading for {value}; the limit is {limit}."),
        mark("Check its power and its cable. Until then, the alarms that need its signals are blind."),
    ),
    "link_lost": Words(
        "duration",
        mark("Link lost"),
        mark("None of these has answered for {value}: {devices}. The limit is {limit}."),
        mark(
            "Check the power, the modem or gateway and the network. If the link stays down, send "
            "someone to the station."
        ),
    ),
    "collector_silent": Words(
        "duration",
        mark("Collector unreachable"),
        mark("Nothing fresh has arrived for {value} from: {devices}. The limit is {limit}."),
        mark(
            "Check that the collector runs, reaches the database and has the right time. Until then, "
            "its stations have no alarms."
        ),
    ),
    "database_unreachable": Words(
        "duration",
        mark("Database unreachable"),
        mark("It has been out of reach for {value}; the limit is {limit}."),
        mark(
            "Check the database server, its disk and the network. Readings wait in the spool, but no "
            "station is being watched."
        ),
    ),
    "spool_filling": Words(
        "share",
        mark("Spool filling up"),
        mark("It is {value} full; the limit is {limit}."),
        mark("Restore the database or give the spool more room. Once it is full, readings are lost."),
    ),
    "notification_failing": Words(
        "duration",
        mark("Notifications are not getting through"),
        mark("Sending has failed for {value}; the limit is {limit}."),
        mark("Watch the console until it is mended. Check the network and the URL, then run pumphouse notify."),
    ),
    "plant_refused": Words(
        "duration",
        mark("Edited plant file refused"),
        mark("It has been refused for {value}; the limit is {limit}."),
        mark(
            "Read the reason on the Health page or from pumphouse check, and mend the file. The earlier one stays"
            " in use, but the service would not start again with this one."
        ),
    ),
    "limit_low": Words(
        "",
        mark("Signal below its limit"),
        mark("It is {value}; the least is {limit}."),
        mark("Check the equipment that it measures, and then the sensor."),
    ),
    "limit_high": Words(
        "",
        mark("Signal above its limit"),
        mark("It is {value}; the most is {limit}."),
        mark("Check the equipment that it measures, and then the sensor."),
    ),
}
