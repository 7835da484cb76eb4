import logging

import pytest

from monitor.alarm_event import AlarmEvent, Kind, Status
from monitor.alarms import escalation
from monitor.alarms.escalation import Escalator, parse_address
from monitor.alarms.messages import Messenger
from tests.helpers import Webhook, wait_for


def test_a_refusal_and_a_time_out_are_retried():
    with Webhook(500, "hang") as hook:
        escalator = Escalator([hook.url], timeout_s=1, retries=2, pause_s=0)
        escalator.send("Fatigue alarm: <b>Ann</b>", "Look now.")
        assert escalator.close(60)
    assert [body["title"] for body in hook.bodies] == ["Fatigue alarm: <b>Ann</b>"] * 3
    assert escalator.failures == []


def test_a_lost_message_is_reported_without_its_token(caplog):
    caplog.set_level(logging.DEBUG)
    with Webhook(500, 500) as hook:
        escalator = Escalator([hook.url], timeout_s=5, retries=1, pause_s=0)
        escalator.send("Eyes closed", "Look now.")
        assert escalator.close(60)
    assert "address 1" in escalator.failures[0]
    assert "could not be delivered" in caplog.text
    assert hook.TOKEN not in caplog.text + escalator.failures[0]


def test_a_hanging_service_holds_up_no_other():
    with Webhook("hang") as slow, Webhook() as quick:
        escalator = Escalator([slow.url, quick.url], timeout_s=100, retries=0)
        escalator.send("Eyes closed", "Look now.")
        wait_for(lambda: quick.bodies and slow.bodies)
        assert not escalator.close(0)


def told(messenger, kind, *statuses):
    for status in statuses:
        messenger.on_event(AlarmEvent(5, kind, Status(status), reason="Why."), "Ann", "Go and look.")


def test_an_alarm_is_tried_until_the_webhook_is_back_and_an_all_clear_follows(monkeypatch):
    monkeypatch.setattr(escalation, "_TRY_AGAIN_S", 0.01)
    with Webhook(*[500] * 6) as hook:
        messenger = Messenger(Escalator([hook.url], timeout_s=30, retries=1, pause_s=0))
        told(messenger, Kind.DROWSY, "raised", "escalated")
        wait_for(lambda: len(hook.bodies) == 7 and not messenger.escalator.failures)
        told(messenger, Kind.DROWSY, "acknowledged", "cleared")
        assert messenger.escalator.close(60)
    titles = [body["title"] for body in hook.bodies]
    assert titles == [*["Drowsy: Ann"] * 7, "Acknowledged. Drowsy: Ann", "All clear. Drowsy: Ann"]
    assert "Go and look." in hook.bodies[0]["message"]


def test_an_outage_that_no_longer_matters_is_not_tried_again():
    with Webhook(500) as hook:
        messenger = Messenger(Escalator([hook.url], timeout_s=30, retries=0))
        told(messenger, Kind.NOT_MONITORING, "raised", "escalated")
        wait_for(lambda: messenger.escalator.failures)
        told(messenger, Kind.NOT_MONITORING, "cleared")
        assert messenger.escalator.close(60)
    assert [body["title"] for body in hook.bodies] == [
        "Not monitoring: Ann",
        "All clear. Not monitoring: Ann",
    ]


def test_a_corrected_address_gets_the_alarm_that_still_stands():
    with Webhook() as hook:
        messenger = Messenger(Escalator([], 30, 0))
        told(messenger, Kind.UNRESPONSIVE, "raised", "escalated")
        told(messenger, Kind.FATIGUE, "raised", "acknowledged", "cleared")  # never escalated, so never told
        messenger.hand_over_to(Escalator([hook.url], 30, 0))
        assert messenger.escalator.close(60)
    assert [body["title"] for body in hook.bodies] == ["Unresponsive: Ann"]


def test_a_pasted_web_address_gets_json_at_exactly_that_address():
    with Webhook() as hook:
        escalator = Escalator([hook.url.replace("json://", "http://") + "/in?key=a%20b&format=raw"], 30, 0)
        escalator.send("Test", "Hello")
        assert escalator.close(60)
    assert (hook.paths, hook.bodies[0]["message"]) == ([f"/{hook.TOKEN}/in?key=a+b&format=raw"], "Hello")


@pytest.mark.parametrize(
    ("url", "known"), [("https://127.0.0.1/a", True), ("http://", False), ("http://[", False)]
)
def test_web_addresses_are_checked(url, known):
    service = parse_address(url)
    assert (service is not None and service.secure) is known
