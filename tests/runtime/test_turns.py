import threading

from monitor.runtime.turns import Turns
from tests.helpers import wait_for


def test_turns_go_in_order_and_a_reader_goes_first(monkeypatch):
    monkeypatch.setattr("monitor.runtime.turns._LONGEST_TURN_S", 600)
    turns, order, threads = Turns(), [], []

    def work(name):
        with turns.taken(first=name == "reader"):
            order.append(name)

    with turns.taken():
        for name in ("a", "b", "reader", "c"):
            threads.append(threading.Thread(target=work, args=[name]))
            threads[-1].start()
            wait_for(lambda: len(turns._line) == len(threads))
        assert not order
        with turns.lent():
            wait_for(lambda: len(order) == 4)
    assert order == ["reader", "a", "b", "c"]


def test_a_thread_that_hangs_in_its_turn_holds_up_nobody():
    turns, done = Turns(), threading.Event()

    def work():
        with turns.taken():
            done.set()

    with turns.taken():
        threading.Thread(target=work, daemon=True).start()
        assert done.wait(30)
