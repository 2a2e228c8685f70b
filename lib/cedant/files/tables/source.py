"""The record of what was read from one file."""

from dataclasses import dataclass, field


@dataclass
class Source:
    """What was read and how. It goes into reports, so it holds no individual's row."""

    file: str
    sha256: str
    sheet: str | None = None
    rows: int = 0
    columns: dict[str, str] = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # for the top of the report

    @property
    def place(self) -> str:
        """The file and sheet, as a message begins."""
        return self.file if self.sheet is None else f'{self.file}, sheet "{self.sheet}"'

    def note_rows(self, count: int, what: str) -> None:
        """Record that a rule applied to `count` rows, unless it applied to none."""
        if count:
            self.notes.append(f"{what} ({count:,} {'row' if count == 1 else 'rows'}).")
