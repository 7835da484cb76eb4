import logging

from monitor.alarms.escalation import Escalator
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
