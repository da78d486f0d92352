"""The type, the tables and the numbered pages of a PDF. No text given here is read as markup."""

import io
import threading
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    PageTemplate,
    Paragraph,
    Table,
)

WIDTH = 174 * mm
"""Of the text, on either paper."""
PLAIN, BOLD, SLANTED = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique"
INK, GREY, RULE, TINT = map(HexColor, ("#1b1f24", "#555d66", "#c9ced4", "#eef1f4"))
ALARM, ALARM_TINT = HexColor("#9c3a00"), HexColor("#fff3e3")

_TOP, _BOTTOM = 17 * mm, 22 * mm
_SHORT_FACT, _KEPT_ROWS = 34, 3
# Pictures as text are a quarter larger, and slow to write.
rl_config.useA85 = 0
# A font is shared by all documents, and reportlab seeks about in it as it embeds one.
_ONE_AT_A_TIME = threading.Lock()


def _style(size: float, font: str = PLAIN, colour: Any = INK, **options: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "",
        fontName=font,
        bulletFontName=font,
        fontSize=size,
        bulletFontSize=size,
        leading=1.3 * size,
        textColor=colour,
        **options,
    )


TITLE, SUBTITLE = _style(17, BOLD, spaceAfter=4), _style(11.5, spaceAfter=6)
HEADING = _style(11.5, BOLD, spaceBefore=13, spaceAfter=5)
BODY, ITEM = _style(8.5, spaceAfter=4), _style(8.5, leftIndent=10, spaceAfter=2)
CELL, STRONG, FAINT = _style(8), _style(8, BOLD), _style(7.5, colour=GREY)
NOTE, FIGURE = _style(7.5, colour=GREY, spaceBefore=3), _style(13, BOLD)
WARNING, CAPTION = _style(9.5, BOLD, ALARM), _style(8, alignment=TA_CENTER, spaceAfter=10)


def legible(words: str) -> str:
    """What the font cannot show is given by its code point, as in [U+80A1]."""
    shown = _characters()
    whole = unicodedata.normalize("NFC", words).replace("\r\n", "\n").replace("\n", "↵ ")
    return "".join(c if c in shown else f"[U+{ord(c):04X}]" for c in whole)


def text(words: str, style: ParagraphStyle = CELL, bullet: str | None = None) -> Paragraph:
    return Paragraph(escape(legible(words)), style, bulletText=bullet)


def heading(words: str) -> list[Flowable]:
    """It stays with the first rows of a table, which may then run on to the next page."""
    return [CondPageBreak(32 * mm), text(words, HEADING)]


def facts(named: Mapping[str, str]) -> Table:
    """Two to a row where both are short."""
    rows: list[list[Any]] = []
    has_room = False
    for name, fact in named.items():
        is_short = len(legible(fact)) <= _SHORT_FACT
        if not (has_room and is_short):
            rows.append([])
        rows[-1] += [text(name, FAINT), fact]
        has_room = is_short and len(rows[-1]) == 2
    return table(rows, (12, 41, 12, 35))


def table(
    rows: Sequence[Sequence[Any]], shares: Sequence[float], *, header: Sequence[str] = ()
) -> Table:
    """The header repeats on each page, and the last cell of a short row takes the room left."""
    cells = [[text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    looks: list[Any] = [("LINEBELOW", (0, 0), (-1, -1), 0.3, RULE)]
    if header:
        cells.insert(0, [text(name, STRONG) for name in header])
        looks.append(("BACKGROUND", (0, 0), (-1, 0), TINT))
    for number, row in enumerate(cells):
        if missing := len(shares) - len(row):
            looks.append(("SPAN", (len(row) - 1, number), (-1, number)))
            row += [""] * missing
    if header and len(cells) > _KEPT_ROWS:
        looks.append(("NOSPLIT", (0, len(cells) - _KEPT_ROWS), (-1, len(cells) - 1)))
    return boxes(cells, shares, looks, padding=2, repeated=bool(header))


def boxes(
    cells: list[Any], shares: Sequence[float], looks: list[Any], padding: float, repeated: int = 0
) -> Table:
    everywhere = (0, 0), (-1, -1)
    style = [
        ("FONTNAME", *everywhere, PLAIN),
        ("VALIGN", *everywhere, "TOP"),
        *((f"{side}PADDING", *everywhere, padding) for side in ("TOP", "BOTTOM")),
        *((f"{side}PADDING", *everywhere, padding + 2) for side in ("LEFT", "RIGHT")),
        *looks,
    ]
    widths = [WIDTH * share / sum(shares) for share in shares]
    return Table(cells, widths, style=style, repeatRows=int(repeated))


def document(
    story: list[Flowable], paper: tuple[float, float], footer: str, **properties: Any
) -> bytes:
    file, left = io.BytesIO(), (paper[0] - WIDTH) / 2
    body = Frame(left, _BOTTOM, WIDTH, paper[1] - _TOP - _BOTTOM, 0, 0, 0, 0)

    class Numbered(Canvas):
        """Each page refers to a footer that is drawn at the end, when their count is known."""

        def showPage(self) -> None:
            self.doForm(f"footer{self.getPageNumber()}")
            super().showPage()

        def save(self) -> None:
            pages, height = self.getPageNumber() - 1, _BOTTOM - 9 * mm
            for page in range(1, pages + 1):
                self.beginForm(f"footer{page}")
                self.setFont(PLAIN, 7)
                self.setFillColor(GREY)
                self.drawString(left, height, legible(footer))
                self.drawRightString(left + WIDTH, height, f"Page {page} of {pages}")
                self.endForm()
            super().save()

    template = BaseDocTemplate(
        file,
        pagesize=paper,
        pageTemplates=[PageTemplate(frames=[body])],
        initialFontName=PLAIN,
        lang="en",
        **properties,
    )
    with _ONE_AT_A_TIME:
        template.build(story, canvasmaker=Numbered)
    return file.getvalue()


def _registered(name: str) -> TTFont:
    font = TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font


_FONTS = {name: _registered(name) for name in (PLAIN, BOLD, SLANTED)}


@cache
def _characters() -> frozenset[str]:
    """Not the invisible, which could hide or reorder text, nor those beyond 16 bits, which
    reportlab draws but cannot make selectable.
    """
    plain, bold = (_FONTS[name].face.charToGlyph for name in (PLAIN, BOLD))
    both = (chr(point) for point in plain.keys() & bold.keys() if point < 0xFFF0)
    hidden = ("Cc", "Cf", "Cn", "Co", "Zl", "Zp")
    return frozenset(c for c in both if unicodedata.category(c) not in hidden)
