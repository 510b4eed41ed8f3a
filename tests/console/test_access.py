import io

import pytest
from support.alarms import put_alarm
from support.console import bearer, console_plant, served
from support.store import query

from pumphouse._errors import InputError
from pumphouse_services.console._app import create_app
from pumphouse_services.console.access._throttle import Throttle
from pumphouse_services.store._journal import journal

PASSWORD = "three plain words"


@pytest.fixture
def manage(cli, database_url, monkeypatch):
    def run(*arguments, typed=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{typed}\r\n"))
        return cli(*arguments, "--database", database_url)

    return run


@pytest.fixture
def http(tmp_path, database):
    with served(console_plant(tmp_path), database, allowed_hosts=["Pumps.test"]) as console:
        yield console.http


def log_in(http, name="olena", password=PASSWORD, headers=None, **more):
    return http.post("/login", data={"name": name, "password": password, **more}, headers=headers)


def test_an_account_from_its_making_to_its_removal(http, manage, database):
    assert "pumphouse user add" in http.get("/login").text
    assert manage("user", "add", "Olena", "--role", "viewer").status == 0
    assert "pumphouse user add" not in http.get("/login").text
    assert query(database, "SELECT password_hash FROM account")[0][0].startswith("$argon2id$")

    assert log_in(http, password="three wrong words").status_code == 401
    welcome = log_in(http, "OLENA ", back="/alarms")
    assert welcome.headers["location"] == "/alarms"
    assert {"httponly", "samesite=lax"} <= set(welcome.headers["set-cookie"].lower().split("; "))

    action = {"id": put_alarm(database, "zone_left", "north/P1").id}
    assert http.post("/alarms/acknowledge", data=action).status_code == 403
    manage("user", "role", "olena", "--role", "operator")
    assert http.post("/alarms/acknowledge", data=action).status_code == 303
    assert journal(database)[0].user == "olena"
    assert manage("user", "list").out.split()[-3:-1] == ["olena", "operator"]

    manage("user", "password", "olena", typed="four other plain words")
    assert http.get("/api/v1/alarms").status_code == 401
    log_in(http, password="four other plain words")
    cookie = {"Cookie": f"pumphouse_login={http.cookies['pumphouse_login']}"}
    assert http.get("/api/v1/alarms", headers=cookie).status_code == 200
    http.post("/logout")
    assert http.get("/api/v1/alarms", headers=cookie).status_code == 401

    log_in(http, password="four other plain words")
    manage("user", "remove", "olena")
    assert http.get("/api/v1/alarms").status_code == 401


def test_a_login_lapses_only_when_unused(http, manage, database):
    manage("user", "add", "olena", "--role", "viewer")
    log_in(http)
    for days, status in ((29, 200), (29, 200), (31, 401)):
        query(database, "UPDATE login SET last_used = last_used - make_interval(days => %s)", days)
        assert http.get("/api/v1/alarms").status_code == status


def test_a_token_works_until_it_is_removed(http, manage, database):
    key = manage("token", "add", "scada", "--role", "operator").out.strip()
    headers = {"Authorization": f"Bearer {key}"}
    alarm = put_alarm(database, "zone_left", "north/P1")
    assert http.post(f"/api/v1/alarms/{alarm.id}/acknowledge", headers=headers).json()["changed_by"] == "token:scada"
    assert key not in str(query(database, "SELECT * FROM token")) + manage("token", "list").out
    manage("token", "remove", "scada")
    assert http.get("/api/v1/alarms", headers=headers).status_code == 401


def test_commands_explain_what_they_refuse(manage):
    manage("token", "add", "scada")
    refusals = {
        "12 to 1024": manage("user", "add", "olena", "--role", "viewer", typed="short"),
        "cannot be a name": manage("user", "add", "token:scada", "--role", "viewer"),
        "no user named": manage("user", "remove", "nobody"),
        "already": manage("token", "add", "scada"),
    }
    assert all(outcome.status == 2 and text in outcome.err for text, outcome in refusals.items()), refusals


def test_failed_logins_are_limited_for_each_address_behind_a_proxy(http, manage):
    manage("user", "add", "olena", "--role", "viewer")
    first, second = ({"X-Forwarded-For": f"127.0.0.{last}"} for last in (2, 3))
    assert [log_in(http, password="wrong", headers=first).status_code for _ in range(5)] == [401] * 5
    refused = log_in(http, headers=first)
    assert (refused.status_code, int(refused.headers["retry-after"]) <= 900) == (429, True)
    assert log_in(http, headers=second).status_code == 303


def test_the_limits_on_a_name_and_an_address_pass_with_time():
    now = [0.0]
    throttle = Throttle(lambda: now[0])
    assert [throttle.admit("olena", f"address {n}") for n in range(51)] == [0] * 50 + [900]
    assert [throttle.admit(f"name {n}", "one") for n in range(31)] == [0] * 30 + [900]
    now[0] = 901.0
    assert throttle.admit("olena", "one") == 0


def test_hosts_redirects_and_a_tls_proxy(http, manage, tmp_path, database):
    hosts = {"localhost:8750": 200, "[::1]": 200, "pumps.test": 200, "other.test": 400, "pumps.test.other.test": 400}
    assert {host: http.get("/health", headers={"Host": host}).status_code for host in hosts} == hosts
    assert http.get("/health").json() == {"status": "ok", "simulated": False}
    for back in ("//other.test", "/\\other.test", "https://other.test", "/\t/other.test"):
        assert http.post("/language", data={"language": "uk", "back": back}).headers["location"] == "/"

    manage("user", "add", "olena", "--role", "viewer")
    for proxied in ({"Host": "pumps.test", "X-Forwarded-Proto": "https"}, {"Origin": "https://pumps.test"}):
        welcome = log_in(http, headers=proxied)
        assert (welcome.headers["location"], "; Secure" in welcome.headers["set-cookie"]) == ("/", True)
    assert log_in(http, password="x" * 70_000).status_code == 413
    assert log_in(http, name="a\0b", password="\0").status_code == 401
    with pytest.raises(InputError, match="no scheme"):
        create_app(console_plant(tmp_path), database, allowed_hosts=["https://pumps.test"])


def test_the_demo_refuses_other_sites_too(tmp_path, database):
    url = f"/api/v1/alarms/{put_alarm(database, 'zone_left', 'north/P1').id}/acknowledge"
    with served(console_plant(tmp_path), database, demo=True) as console:
        foreign = [{"Origin": origin} for origin in ("http://other.test", "http://127.0.0.1:1", "null")]
        foreign += [{"Sec-Fetch-Site": site} for site in ("cross-site", "same-site")]
        assert [console.http.post(url, headers=headers).status_code for headers in foreign] == [403] * 5
        assert console.http.get("/", headers={"Host": "other.test"}).status_code == 400
        assert len(journal(database)) == 1
        assert console.http.post(url, headers={"Origin": console.address}).json()["state"] == "acknowledged"


def test_with_no_database_health_is_shown_to_those_known_before(http, database):
    known, unused = bearer(database), bearer(database)
    http.get("/system", headers=known)
    database.close()
    assert "Alarms are unknown" in http.get("/system", headers=known).text
    assert "pumphouse_database_up 0" in http.get("/metrics", headers=known).text
    assert "The database does not answer" in http.get("/", headers=known).text
    assert [http.get("/metrics", headers=headers).status_code for headers in (unused, {})] == [503, 401]
    assert [http.get(path).status_code for path in ("/health", "/login")] == [503, 503]
