"""Every route with every role. A new GET route is walked as it is; any other must be listed here."""

from datetime import UTC, datetime, timedelta

from fastapi.routing import iter_route_contexts
from support.alarms import put_alarm
from support.console import bearer, console_plant, fill, served

ROLES = [None, "viewer", "operator", "engineer"]
PUBLIC = {
    ("GET", "/health"): 200,
    ("GET", "/static/{name}"): 200,
    ("GET", "/login"): 200,
    ("POST", "/login"): 401,
    ("POST", "/logout"): 303,
    ("POST", "/language"): 303,
}
ACTIONS = {"acknowledge": "operator", "shelve": "operator", "unshelve": "operator"}
ACTIONS |= {"out-of-service": "engineer", "in-service": "engineer"}
LEAST_ROLE = {
    ("POST", f"{prefix}/{action}"): role
    for prefix in ("/alarms", "/api/v1/alarms/{alarm_id}")
    for action, role in ACTIONS.items()
}
# By name, whatever a route needs in its path or query.
PARAMETERS = {"name": "frame.css", "station": "north", "point": "north/town", "signal": "north/flow"}
PARAMETERS |= {"flow": 2000, "head": 50}


def test_every_route_with_every_role(tmp_path, database):
    plant = console_plant(tmp_path)
    fill(database, plant)
    alarm = put_alarm(database, "zone_left", "north/P1")
    body = {"id": alarm.id, "reason": "repair", "hours": 1, "until": str(datetime.now(UTC) + timedelta(hours=1))}
    found, expected = {}, {}
    with served(plant, database) as console:
        routes = [(method, route.path) for route in iter_route_contexts(console.app.routes) for method in route.methods]
        assert PUBLIC.keys() | LEAST_ROLE.keys() <= set(routes)
        for role in ROLES:
            headers = bearer(database, role) if role else {}
            for method, path in routes:
                scripted = path.startswith(("/api/", "/metrics"))
                sent = {} if method == "GET" else {"json" if scripted else "data": body}
                url = path.format(alarm_id=alarm.id, **PARAMETERS)
                reply = console.http.request(method, url, params=PARAMETERS, headers=headers, **sent)
                to_login = reply.headers.get("location", "").startswith("/login?") and reply.status_code == 303
                found[role, method, path] = "log in" if to_login else reply.status_code
                expected[role, method, path] = outcome(role, method, path, scripted)
                assert "default-src 'none'" in reply.headers["content-security-policy"]
                assert role or not any(secret in reply.text for secret in ("Waterworks", "North")), path
    assert found == expected


def outcome(role, method, path, scripted):
    if (method, path) in PUBLIC:
        return PUBLIC[method, path]
    least = "viewer" if method == "GET" else LEAST_ROLE[method, path]
    if role is None:
        return "log in" if method == "GET" and not scripted else 401
    if ROLES.index(role) < ROLES.index(least):
        return 403
    return 200 if method == "GET" or scripted else 303
