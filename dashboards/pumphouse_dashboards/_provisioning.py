"""The files of Grafana's provisioning folder."""

import io
import json

from ruamel.yaml import YAML

from pumphouse_dashboards import _catalogue as catalogue

_NOTE = "# Written by `pumphouse grafana export`, which replaces any edit.\n"
_DASHBOARDS = "dashboards/pumphouse"
# Without braces: Grafana would expand a dollar sign in the value of ${NAME} a second time.
_LOGIN = catalogue.Login(*(f"$PUMPHOUSE_GRAFANA_DB_{name}" for name in ("HOST", "NAME", "USER", "SSLMODE", "PASSWORD")))


def provisioning_files(timezone: str = "") -> dict[str, str]:
    """Each file's text, by its path under /etc/grafana/provisioning. None holds a secret."""
    provider = {
        "name": "Pumphouse",
        "type": "file",
        "folder": catalogue.FOLDER,
        "folderUid": catalogue.FOLDER_UID,
        "options": {"path": f"/etc/grafana/provisioning/{_DASHBOARDS}"},
    }
    rules = [catalogue.silence_rule()]
    group = {"orgId": 1, "name": catalogue.RULE_GROUP, "folder": catalogue.FOLDER, "interval": "1m", "rules": rules}
    return {
        "datasources/pumphouse.yaml": _yaml(datasources=[catalogue.datasource(_LOGIN)]),
        "dashboards/pumphouse.yaml": _yaml(providers=[provider]),
        "alerting/pumphouse.yaml": _yaml(groups=[group]),
        **{
            f"{_DASHBOARDS}/{name}.json": json.dumps(board, indent=2, ensure_ascii=False) + "\n"
            for name, board in catalogue.dashboards(timezone).items()
        },
    }


def _yaml(**content: object) -> str:
    writer, text = YAML(), io.StringIO()
    writer.width = 1000
    writer.dump({"apiVersion": 1, **content}, text)
    return _NOTE + text.getvalue()
