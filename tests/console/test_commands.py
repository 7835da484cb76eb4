from unittest.mock import Mock, call

import pytest

from monitor.console.commands import obey


@pytest.mark.parametrize(
    ("line", "calls"),
    [
        (b"r\n", [[], []]),
        (b"R 2\r\n", [[], [call.answer("supervisor")]]),
        (b"r 0\n", [[], []]),
        (b"r 3\n", [[], []]),
        (b"p\n", [[], []]),
        (b"a\n", [[call.acknowledge()]] * 2),
    ],
)
def test_among_several_wearers_an_answer_must_say_whose_it_is(line, calls):
    wearers = [Mock(), Mock()]
    obey(line, wearers)
    assert [wearer.mock_calls for wearer in wearers] == calls


def test_a_lone_wearer_answers_with_r():
    wearer = Mock()
    obey(b"r\n", [wearer])
    assert wearer.mock_calls == [call.answer()]
