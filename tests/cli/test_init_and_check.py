def test_the_starter_file_passes_check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("init").status == 0
    status, out, err = cli("check", "plant.yaml")
    assert (status, err) == (0, "")
    assert "plant.yaml is valid" in out


def test_init_overwrites_nothing(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text("precious")
    assert cli("init", tmp_path / "mine.yaml").status == 2
    assert (tmp_path / "mine.yaml").read_text() == "precious"


def test_check_lists_every_fault(cli, tmp_path):
    path = tmp_path / "plant.yaml"
    cli("init", path)
    path.write_text(path.read_text().replace("26 m", "26 kW").replace("price:", "prise:"))
    status, _, err = cli("check", path)
    assert status == 2
    assert [line.split(",")[1].split("(")[0].strip() for line in err.splitlines()] == ["line 10", "line 48"]
