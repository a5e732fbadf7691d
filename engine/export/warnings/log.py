"""Collects what could not be drawn as it is, so that nothing vanishes silently."""

_NAMED = 4  # A warning names this many subjects, and counts the rest.


class WarningLog:
    """One warning for each cause, which names the objects, materials and so on that it affects."""

    def __init__(self) -> None:
        self._causes: dict[str, dict[str, None]] = {}

    def add(self, subject: str, cause: str) -> None:
        """`cause` also says what was done instead."""
        self._causes.setdefault(cause, {})[subject] = None

    def extend(self, other: "WarningLog") -> None:
        for cause, subjects in other._causes.items():
            self._causes.setdefault(cause, {}).update(subjects)

    def messages(self) -> list[str]:
        messages = []
        for cause, subjects in self._causes.items():
            more = f" and {len(subjects) - _NAMED} more" if len(subjects) > _NAMED else ""
            messages.append(f"{cause}: {', '.join(list(subjects)[:_NAMED])}{more}")
        return messages
