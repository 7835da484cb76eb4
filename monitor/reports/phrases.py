"""Sentences and cells that the reports and History share."""

from collections.abc import Sequence

from monitor.alarm_event import CheckStatus
from monitor.alarms.episodes import Episode
from monitor.storage.session_summary import Summary, seconds_by_reason
from monitor.wording import STATE_WORDS, clock_text, sentence, time_of_day


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def length_text(seconds: float) -> str:
    """With units, so that it cannot be taken for a time of day."""
    minutes, second = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02d} min"
    return f"{minutes} min {second:02d} s" if minutes else f"{second} s"


def share(part: float, whole: float) -> str:
    """Never 0% or 100% by rounding alone."""
    if not whole:
        return "–"
    ratio = part / whole
    return "<1%" if 1e-6 < ratio < 0.005 else ">99%" if 0.995 <= ratio < 1 - 1e-6 else f"{ratio:.0%}"


def when(summary: Summary, time_s: float) -> str:
    return f"{time_of_day(summary.session.started, time_s, seconds=True)} ({clock_text(time_s)})"


def verdict(summaries: Sequence[Summary]) -> tuple[str, str, str]:
    """The worst status in one wearer's sessions, a headline for it, and why."""
    missed = sum(summary.checks(CheckStatus.MISSED) for summary in summaries)
    unanswered = f"{counted(missed, 'check')} went unanswered." if missed else ""
    alarms = [episode for summary in summaries for episode in summary.drowsiness_alarms]
    for status in ("drowsy", "caution"):
        spells = [spell for summary in summaries for spell in summary.spells if spell.status == status]
        if spells:
            length = length_text(sum(spell.length_s for spell in spells))
            reason = seconds_by_reason(spells)[0][0]
            why = sentence(f"the main reason: {reason}" if len(spells) > 1 and reason else reason)
            headline = f"{STATE_WORDS[status]} for {length}, in {counted(len(spells), 'spell')}"
            if status == "caution" and alarms:  # a missed check, or an alarm of format 1
                headline = f"{counted(len(alarms), 'alarm')}; {headline.lower()}"
            return "drowsy" if missed or alarms else status, headline, f"{why} {unanswered}".strip()
    if alarms:
        return "drowsy", counted(len(alarms), "drowsiness alarm"), unanswered or alarms[0].raised.reason
    if not any(summary.judged_s for summary in summaries):
        return "unknown", "Nothing was judged", "This says nothing about how alert the wearer was."
    if sum(summary.judged_s for summary in summaries) < sum(summary.duration_s for summary in summaries) / 2:
        return "unknown", "Mostly not judged", "There was no sign of drowsiness in the time that was."
    return "no_sign", "No sign of drowsiness in the time judged", unanswered


def alarm_count(summaries: Sequence[Summary]) -> str:
    """Without a usable signal, no alarm is no news."""
    count = sum(len(summary.drowsiness_alarms) for summary in summaries)
    return str(count) if count or any(summary.judged_s for summary in summaries) else "not judged"


def checks_missed(summaries: Sequence[Summary]) -> str:
    asked, missed = (
        sum(s.checks(status) for s in summaries) for status in (CheckStatus.ASKED, CheckStatus.MISSED)
    )
    return f"{missed} of {asked}" if asked else "none asked"


def response(episode: Episode) -> str:
    answered = "never" if episode.response_s is None else f"after {length_text(episode.response_s)}"
    return f"{answered}; escalated" if episode.escalated else answered
