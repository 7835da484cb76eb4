import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.storage.settings import KEYS, Settings, load_settings, save_settings, settings_path


def test_saved_settings_come_back_and_are_private():
    save_settings(Settings({"alarms.snooze_s": 42, "notify.urls": ["json://127.0.0.1/x"]}))
    assert (load_settings().rules.snooze_s, load_settings()["notify.urls"]) == (42, ["json://127.0.0.1/x"])
    assert sys.platform == "win32" or settings_path().stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_is_read(tmp_path, encoding):
    (tmp_path / "s.toml").write_text("[alarms]\r\nsound = false\r\n", encoding)
    assert load_settings(tmp_path / "s.toml")["alarms.sound"] is False


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[alarms]\nrepeat_s = -1", "`alarms.repeat_s`.*from 1 to 3600"),
        ("[alarms]\nrepeat_s = nan", "`alarms.repeat_s`"),
        ("[alarms]\nrepeat_s = true", "`alarms.repeat_s`"),
        ("[alarms]\nsound = 'yes'", "`alarms.sound`.*true or false"),
        ("[alarms]\nsnoze_s = 5", "Did you mean `alarms.snooze_s`"),
        ("[notify]\nretries = 1.5", "`notify.retries`.*whole"),
        ("[notify]\nurls = ['nonsense://s3cr3t']", "`notify.urls`: address 1"),
        ("version = 99", "Update"),
        ("[alarms", "not valid TOML"),
        ("a = " + "[" * 50_000, "not valid TOML"),
        ("#" * 300_000, "larger than"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_file_names_itself_and_the_key(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=rf"s\.toml: .*{message}") as refusal:
        load_settings(tmp_path / "s.toml")
    assert "s3cr3t" not in str(refusal.value)


@given(st.sampled_from(list(KEYS)), st.one_of(st.floats(), st.integers(), st.text(), st.lists(st.integers())))
def test_any_value_is_kept_or_refused_by_key(name, value):
    try:
        assert Settings({name: value})[name] == value
    except InputError as error:
        assert name in str(error)
