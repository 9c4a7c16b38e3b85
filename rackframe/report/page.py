"""What a report holds, and the HTML that it becomes."""

from dataclasses import dataclass, field
from enum import Enum
from importlib.resources import files
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from fem.pictures import Block, printable, short
from fem.pictures.drawing import as_html


class Verdict(Enum):
    """From the best to the worst: the banner's words, and the exit status."""

    ANALYSED = "Analysis only: no design check was made", 0
    PASSED = "Every design check passes", 0
    INCOMPLETE = "Passed in part: some design checks were not made", 0
    NOT_PASSED = "Not passed: too little could be checked", 1
    FAILED = "A design check fails", 1
    UNSTABLE = "No stable solution", 3

    def __init__(self, words: str, status: int) -> None:
        self.words, self.status = words, status


class Place(Enum):
    """Where a section stands. Those of one place keep the order in which they are added."""

    DESIGN, ANALYSIS, APPENDIX = range(3)


class Section(NamedTuple):
    """`mark` is its number, or in the appendix its letter."""

    mark: str
    title: str
    body: Markup


Part = Block | Figure


@dataclass
class Page:
    """`facts` say where the calculation comes from; `listing` is the input file's text."""

    title: str
    subject: str = ""
    units: str = ""
    author: str = ""
    listing: str = ""
    facts: list[tuple[str, str]] = field(default_factory=list)
    headlines: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    findings: list[tuple[Verdict, str]] = field(default_factory=list)
    written: list[tuple[Place, str, Markup]] = field(default_factory=list)
    cover: Markup = field(default_factory=Markup)

    def headline(self, name: str, value: str) -> None:
        """Add a key result to the first page."""
        self.headlines.append((name, value))

    def conclude(self, verdict: Verdict, reason: str) -> None:
        """Record a finding. The worst of them is the verdict."""
        if (verdict, reason) not in self.findings:
            self.findings.append((verdict, reason))

    def section(self, title: str, *parts: Part, place: Place = Place.ANALYSIS) -> None:
        """Add a section."""
        self.written.append((place, title, Markup(as_html(parts))))

    @property
    def sections(self) -> list[Section]:
        """The design first, then the analysis, and then the appendices."""
        numbers, letters = map(str, count(1)), (f"Appendix {letter}:" for letter in ascii_uppercase)
        return [
            Section(next(letters if place is Place.APPENDIX else numbers), title, body)
            for place, title, body in sorted(self.written, key=lambda each: each[0].value)
        ]

    def show_on_cover(self, *parts: Part) -> None:
        """Set the picture of the first page, and anything that goes with it."""
        self.cover = Markup(as_html(parts))

    @property
    def verdict(self) -> Verdict:
        """The worst finding."""
        return max(
            (verdict for verdict, _ in self.findings), key=list(Verdict).index, default=Verdict.ANALYSED
        )

    @property
    def reasons(self) -> list[str]:
        """For the verdict. Good news is not given beside bad."""
        bad = (Verdict.UNSTABLE, Verdict.FAILED, Verdict.NOT_PASSED, Verdict.INCOMPLETE)
        shown = bad if self.verdict in bad else (self.verdict,)
        return [reason for wanted in shown for verdict, reason in self.findings if verdict is wanted]

    def html(self) -> str:
        """The whole page, which needs no other file."""
        environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
        environment.filters["css_text"] = _css_text
        template, style = (
            (files(__package__) / name).read_text("utf-8") for name in ("page.html", "page.css")
        )
        return printable(environment.from_string(template).render(page=self, style=Markup(style)))


def _css_text(text: str) -> str:
    """For a CSS string, in which HTML's escapes mean nothing."""
    return "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in short(text, 56))
