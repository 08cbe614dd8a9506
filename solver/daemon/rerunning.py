"""The settings that a request may change when it has a run repeated."""

from typing import Any

from msgspec import Struct, structs


class Changeable(Struct, kw_only=True):
    """None of them names a file or a machine. One that is `None` goes back to its default."""

    objective: str | None = None
    channels: str | None = None
    blocked: str | None = None
    replan: bool | None = None
    method: str | None = None
    time: float | None = None
    steps: int | None = None
    parameters: dict[str, dict[str, Any]] | None = None
    seed: int | None = None
    priority: int | None = None
    workbook: bool | None = None

    def applied_to(self, settings: dict[str, Any]) -> dict[str, Any]:
        changed = settings | structs.asdict(self)
        return {key: value for key, value in changed.items() if value is not None}
