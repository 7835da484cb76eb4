from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.sources.repeats import UnstampedRepeats
from tests.sources.senders import (
    UNIX,
    Receiver,
    bluemuse,
    exact,
    jitter,
    muselsl,
    muselsl_athena,
    osc,
    radio,
    signal,
    stalls,
)

SENDERS = [exact, bluemuse, osc, muselsl, muselsl_athena]


def receive(sender, packets, **options):
    receiver = Receiver(**options)
    receiver.timeline.rate_is_certain = sender is muselsl_athena
    if sender is osc:
        receiver.timeline.repeats = UnstampedRepeats()
    return receiver.take(sender(packets))


def shifted(batches, from_s, real_s, stamped_s):
    for arrival, samples, stamps in batches:
        late = arrival > from_s
        yield arrival + late * real_s, samples, stamps + late * stamped_s


def twice(batches, every=1):
    for number, batch in enumerate(batches):
        yield from [batch] * (1 if number % every else 2)


@pytest.mark.parametrize(
    ("sender", "delay"),
    [
        *product(SENDERS, [jitter(), stalls(0.25, 1), stalls(0.25, 0.5)]),
        *product([exact, bluemuse, osc], [stalls(2.5, 7), stalls(5, 9)]),
    ],
)
def test_stalls_that_catch_up_are_no_loss(sender, delay):
    sent = signal(20)
    # muselsl's fit takes its first packet to be on time.
    got = receive(sender, radio(sent, delay=lambda due_s: delay(due_s) if 6 < due_s < 17 else 0))
    np.testing.assert_array_equal(got.rows, sent)
    assert (got.timeline.rate_hz, got.gaps, got.timeline.problem) == (256, [], "")


@pytest.mark.parametrize("sender", [bluemuse, osc])
@pytest.mark.parametrize("every_s", [0.3, 0.5, 1, 2])
def test_stalls_from_the_start_do_not_change_the_rate(sender, every_s):
    got = receive(sender, radio(signal(9), delay=lambda due_s: stalls(0.25, every_s)(due_s) * (due_s < 8)))
    np.testing.assert_array_equal(got.rows, signal(9))
    assert got.timeline.rate_hz == 256


@pytest.mark.parametrize("poll_s", [0.03, 0.2])
@pytest.mark.parametrize("sender", SENDERS)
@pytest.mark.parametrize("every", [7, 14])
def test_steady_loss_keeps_the_rate_and_is_measured(sender, every, poll_s):
    sent = signal(40)
    got = receive(sender, radio(sent, lambda number: number % every == 6, jitter()), poll_s=poll_s)
    assert (got.timeline.rate_hz, got.gaps) == (256, [])
    assert len(got.rows) == pytest.approx(len(sent), rel=0.01)
    loss = got.window_loss()[5:]
    assert loss.mean() == pytest.approx(1 / every, abs=0.01)
    assert set(loss > 0.1) == {every == 7}


@pytest.mark.parametrize(("sender", "every"), [(muselsl, 20), (muselsl, 7), (muselsl_athena, 6)])
def test_loss_that_begins_after_muselsls_fit_has_settled(sender, every):
    """Its stamps then overstate the loss threefold, or on an Athena hide it."""
    got = receive(sender, radio(signal(150), lambda number: number > 2500 and number % every == 0, jitter()))
    assert set(got.window_loss()[125:] > 0.1) == {every < 10}


@pytest.mark.filterwarnings("ignore::RuntimeWarning:muselsl")
@pytest.mark.parametrize("every", [7, 14])
def test_stamps_that_run_wild_are_ignored(every):
    """muselsl's fit diverges when the sixth packet is lost."""
    got = receive(muselsl, radio(signal(40), lambda number: number % every == 5, jitter()))
    assert len(got.gaps) <= 3 and got.timeline.rate_hz == 256
    assert set(got.window_loss()[12:] > 0.1) == {every == 7}


@given(st.sets(st.integers(1, 150), max_size=40), st.sampled_from([1, 1e3, 1e6, 1e9]), st.integers(1, 200))
def test_exact_stamps_in_any_unit_put_each_sample_in_its_place(lost, ticks_per_s, doubled_every):
    sent = signal(7.5)
    batches = [(at, rows, stamps * ticks_per_s) for at, rows, stamps in exact(radio(sent, lost.__contains__))]
    got = Receiver().take(twice(batches, doubled_every))
    sent.reshape(-1, 12, 4)[sorted(lost)] = np.nan
    places = np.cumsum([round(chunk.gap_s * 256) + len(chunk.samples) for chunk in got.chunks])
    for chunk, end in zip(got.chunks, places, strict=True):
        np.testing.assert_array_equal(chunk.samples, sent[end - len(chunk.samples) : end])
    assert (places[-1], got.timeline.rate_hz) == (len(sent), 256)
    assert got.chunks[-1].timestamps[-1] == pytest.approx(UNIX + 7.5, abs=1e-3)


@pytest.mark.parametrize("sender", SENDERS)
@pytest.mark.parametrize("every", [1, 5])
def test_packets_that_come_twice_count_once(sender, every):
    got = receive(sender, [])
    got.take(shifted(twice(sender(radio(signal(6))), every), 0, 2, 0))
    np.testing.assert_array_equal(got.rows, signal(6))
    assert got.timeline.rate_hz == 256


@pytest.mark.parametrize(("sender", "strays"), [(exact, 0), (osc, 1)])
def test_each_sample_twice_counts_once(sender, strays):
    doubled = [(at, np.repeat(rows, 2, axis=0), np.repeat(t, 2)) for at, rows, t in sender(radio(signal(6)))]
    got = receive(sender, []).take(shifted(doubled, 0, 2, 0))
    np.testing.assert_array_equal(got.rows[strays:], signal(6))


@pytest.mark.parametrize("sender", [exact, osc])
@pytest.mark.parametrize("step_s", [0.001, 0.01, 0.05])
@pytest.mark.parametrize("shape", ["noise", "flat", "sine", "railed for a while"])
def test_samples_that_only_share_a_stamp_or_a_value_are_kept(shape, step_s, sender):
    sent = signal(6)
    if shape == "sine":
        sent[:] = np.tile(np.sin(np.arange(32) * np.pi / 16 + 0.1), len(sent) // 32)[:, None]
    sent[{"flat": slice(None), "railed for a while": slice(700, 900)}.get(shape, slice(0))] = 999.5
    rounded = [(at, rows, np.round(stamps / step_s) * step_s) for at, rows, stamps in sender(radio(sent))]
    got = receive(sender, []).take(shifted(rounded, 0, 2, 0))
    np.testing.assert_array_equal(got.rows, sent)
    assert got.timeline.rate_hz == 256


@pytest.mark.parametrize(
    ("real_s", "stamped_s", "gaps", "filled"),
    [
        pytest.param(0.047, 0.047, [], 12, id="one lost packet"),
        pytest.param(0.047, 0.1406, [], 12, id="one lost packet as muselsl shows it"),
        pytest.param(1.5, 1.5, [1.5], 0, id="a long loss"),
        pytest.param(0, 3600, [0.0], 0, id="clock jumps ahead: a break, but no time lost"),
        pytest.param(0, -3060, [], 0, id="clock jumps back"),
        pytest.param(0, np.nan, [], 0, id="stamps end"),
        pytest.param(6, 0, [6.0], 0, id="loss that the stamps hide"),
        pytest.param(900, 900, [900.0], 0, id="laptop sleep on the Unix clock"),
        pytest.param(900, 0.5, [900.0], 0, id="laptop sleep on a clock that stops"),
    ],
)
def test_what_counts_as_a_gap(real_s, stamped_s, gaps, filled):
    before, after = exact(radio(signal(6), lambda n: n >= 64)), exact(radio(signal(6), lambda n: n < 64))
    got = Receiver().take([*before, *shifted(after, 0, real_s, stamped_s)])
    assert (got.gaps, len(got.rows)) == (gaps, 6 * 256 + filled)


def test_a_recording_that_is_played_fast_keeps_its_losses():
    batches = exact(radio(signal(12), lambda number: number % 20 in (8, 9, 10)))
    got = Receiver().take((arrival / 10, rows, stamps) for arrival, rows, stamps in batches)
    assert (got.gaps, len(got.rows)) == ([], 12 * 256)


def test_exact_stamps_are_believed_though_the_delay_changes():
    got = Receiver()
    got.timeline.stamps_are_exact = True
    got.take(
        exact(radio(signal(21), lambda n: 100 <= n < 103, lambda at_s: 0.3 * (at_s < 3) + 0.5 * (at_s > 9)))
    )
    assert (got.gaps, len(got.rows), np.isnan(got.rows[:, 0]).sum()) == ([], 21 * 256, 36)


def test_a_packet_that_comes_out_of_order_is_not_loss():
    batches = list(exact(radio(signal(6))))
    batches.insert(80, (batches[80][0], *batches.pop(70)[1:]))
    got = Receiver().take(batches)
    assert (got.gaps, len(got.rows), np.isnan(got.rows).any()) == ([], 6 * 256, False)


@pytest.mark.parametrize("sender", [bluemuse, osc])
@pytest.mark.parametrize("true_hz", [255.2, 257])
def test_a_headset_whose_clock_is_a_little_off_loses_nothing(sender, true_hz):
    got = receive(sender, radio(signal(90), delay=jitter(), rate_hz=true_hz))
    np.testing.assert_array_equal(got.rows, signal(90))


def test_a_new_connection_never_follows_on_and_may_use_another_unit():
    got = Receiver().take(exact(radio(signal(3))), linger_s=0)
    got.timeline.interrupt()
    again = exact(radio(signal(3) + 1, lambda number: number == 30))
    got.take((arrival + 3.5, rows, (stamps - 500) * 1000) for arrival, rows, stamps in again)
    assert (got.gaps, len(got.rows), np.isnan(got.rows[:, 0]).sum()) == ([0.5], 6 * 256, 12)


@pytest.mark.parametrize(
    ("true_hz", "nominal_hz", "used_hz"),
    [(256, 256, 256), (256, 220, 256), (220, 256, 220), (256, 250, 256), (250, 250, 250), (256, 0, 256)],
)
@pytest.mark.parametrize("lost", [lambda number: False, lambda number: number % 7 == 5])
def test_the_rate_is_checked_against_the_stamps(true_hz, nominal_hz, used_hz, lost):
    got = Receiver(nominal_hz).take(exact(radio(signal(4), lost, rate_hz=true_hz), true_hz))
    assert got.timeline.rate_hz == used_hz


def test_a_slow_stream_is_refused_and_counts_as_silence():
    got = Receiver().take(exact(radio(signal(20, 27), rate_hz=27), 27), linger_s=0)
    assert got.chunks == []
    assert "no usable rate" in got.timeline.problem
    assert got.timeline.silence_s() > 10


@pytest.mark.parametrize("stamps_show_it", [True, False])
def test_a_trickle_keeps_time_and_says_what_to_do(stamps_show_it):
    packets = [(43 * n if stamps_show_it else n, 2.0 * n, rows) for n, _, rows in radio(signal(1.5))]
    got = Receiver().take(exact(packets))
    assert "Move closer" in got.timeline.problem
    assert sum(got.gaps) + len(got.rows) / 256 == pytest.approx(62, abs=4)


def test_one_dropout_is_not_a_trickle():
    got = Receiver().take(exact(radio(signal(7.5), lambda number: 64 < number < 155)), linger_s=0)
    assert (got.timeline.problem, got.timeline.refused) == ("", False)


@given(st.lists(st.tuples(st.floats(0, 20), st.lists(st.floats(), min_size=1, max_size=6)), max_size=12))
def test_no_stamps_lose_a_sample_or_run_ahead_of_the_clock(batches):
    random, arrivals = np.random.default_rng(1), 3 + np.cumsum([waited_s for waited_s, _ in batches])
    odd = [
        (at, random.normal(size=(len(t), 4)), np.array(t))
        for at, (_, t) in zip(arrivals, batches, strict=True)
    ]
    got = Receiver(poll_s=0.25).take([*exact(radio(signal(3))), *odd])
    real = got.rows[~np.isnan(got.rows[:, 0])]
    np.testing.assert_array_equal(real, np.concatenate([signal(3), *(rows for _, rows, _ in odd)]))
    assert sum(chunk.gap_s for chunk in got.chunks) + len(got.rows) / 256 <= got.clock.now + 1
