"""Keeps an OSC port to one headset, though its messages name no device."""

from monitor.errands import background_log
from monitor.sources.osc_messages import Message

log = background_log(__name__)

_GONE_AFTER_S = 3.0
_MOST_REMEMBERED = 1000


class SenderChoice:
    """The first host and address prefix to send EEG is the headset.

    A phone that rejoins the network may get a new IP address. So once the headset is silent, a new host with
    the same prefix is taken for it, unless that host was already sending beside it.
    """

    def __init__(self) -> None:
        self.refusal = ""  # for people, while only another headset is heard
        self.notice = ""  # for people, once the host has changed
        self._host: str | None = None
        self._prefix = ""
        self._heard_at = 0.0
        self._newcomers: dict[str, None] = {}  # hosts heard since the headset last was
        self._others: set[str] = set()
        self._changed = False

    def accepts(self, host: str, message: Message, arrival: float) -> bool:
        if message.sensor != "eeg":
            return host == self._host and (message.sender == self._prefix or message.sensor == "marker")
        gone = arrival - self._heard_at >= _GONE_AFTER_S
        if self._host is None:
            self._host, self._prefix, self._changed = host, message.sender, True
        elif host != self._host and message.sender == self._prefix and host not in self._others:
            if gone and next(iter(self._newcomers), host) == host:
                self.notice = (
                    f"The EEG now comes from {host}, not {self._host}. Check that it is the same wearer."
                )
                log.warning("%s", self.notice)
                self._host, self._changed = host, True
            elif len(self._newcomers) + len(self._others) < _MOST_REMEMBERED:
                self._newcomers[host] = None
        if (host, message.sender) != (self._host, self._prefix):
            if gone:
                self.refusal = (
                    f"The headset has stopped sending, and the EEG from {host} is another's. "
                    "Restart the headset's stream, or start a new session to monitor the other."
                )
            return False
        self._others.update(self._newcomers.keys() - {host})
        self._heard_at, self._newcomers, self.refusal = arrival, {}, ""
        return True

    def take_change(self) -> bool:
        """True once for each host that is taken up."""
        changed, self._changed = self._changed, False
        return changed
