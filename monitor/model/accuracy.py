"""How well a model did on recordings it had not seen, in figures and in plain words."""

from dataclasses import dataclass

_LIMITS = (
    "It is a screening aid, not a medical or safety device: a low score never shows that someone is fit."
)
_FEWEST_FOR_AN_INTERVAL = 5


@dataclass(frozen=True)
class Accuracy:
    """None stands for what the data was too small to measure."""

    people: int
    sessions: int
    personal: bool = False  # tested on held-out sessions of the same people, not on new people
    auc: float | None = None
    auc_low: float | None = None  # 95% interval over whatever was held out
    auc_high: float | None = None
    same_time_auc: float | None = None
    within_session_auc: float | None = None
    elapsed_time_auc: float | None = None
    alerted_share: float | None = None  # of fatigued sessions
    false_alarms: int = 0
    rested_hours: float = 0.0

    @property
    def beats_chance(self) -> bool:
        held_out = self.sessions if self.personal else self.people
        return held_out >= _FEWEST_FOR_AN_INTERVAL and self.auc_low is not None and self.auc_low > 0.5

    def in_words(self, caveat: str = "") -> str:
        if self.auc is None:
            return f"This model is untested: there was too little data to hold any out. {_LIMITS}"
        tested_on = (
            f"{self.sessions} held-out sessions of the people it was trained for"
            if self.personal
            else f"{self.people} people it had not seen"
        )
        spread = ""
        if self.auc_low is not None and self.auc_high is not None:
            spread = f" (95% interval {self.auc_low:.0%} to {self.auc_high:.0%})"
        sentences = [
            f"On {tested_on}, a fatigued moment scored above a rested one {self.auc:.0%} of the time"
            f"{spread}; a coin gets 50%."
        ]
        if not self.beats_chance:
            sentences.append("That is not shown to be better than guessing.")
        if self.elapsed_time_auc is not None:
            sentences.append(f"Time on task alone gets {self.elapsed_time_auc:.0%}.")
        if self.within_session_auc is not None:
            sentences.append(
                f"Within one session, which is what noticing someone tire takes, the model gets "
                f"{self.within_session_auc:.0%}."
            )
        if self.alerted_share is not None:
            sentences.append(
                f"Its alarm caught {self.alerted_share:.0%} of fatigued sessions; false alarms: "
                f"{self.false_alarms} in {60 * self.rested_hours:.0f} rested minutes."
            )
        return " ".join([*sentences, *filter(None, [caveat]), _LIMITS])
