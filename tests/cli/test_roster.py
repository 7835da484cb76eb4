import json

from monitor.storage.roster import roster_path


def test_a_wearer_has_one_headset_and_a_headset_one_wearer(cli):
    assert "empty" in cli("roster")[2]
    for name, headset in (("Ana", "one"), ("Ben", "two"), ("Ana", "three")):
        assert cli("roster", "add", name, headset)[0] == 0
    assert "in place of Ben" in cli("roster", "add", "Cy Young", "two")[2]
    assert cli("roster")[1] == "Ana       three\nCy Young  two\n"
    assert cli("roster", "remove", "Ana")[0] == 0
    assert json.loads(cli("roster", "--json")[1]) == [{"headset": "two", "wearer": "Cy Young"}]


def test_bad_input_is_explained_and_loses_nothing(cli):
    cli("roster", "add", "Ana", "one")
    for arguments, words in (
        (("remove", "Ben"), "not on the roster"),
        (("add", " ", "two"), "name cannot be used"),
        (("add", "Ben", ""), "no headset's name"),
    ):
        status, _, error = cli("roster", *arguments)
        assert status == 2 and words in error
    newer = roster_path().read_text().replace('"version": 1', '"version": 2')
    roster_path().write_text(newer)
    status, _, error = cli("roster", "add", "Ben", "two")
    assert status == 2 and "roster.json" in error and roster_path().read_text() == newer
