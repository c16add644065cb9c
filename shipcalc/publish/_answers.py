"""The papers' answers, worded once on the front page's cards and copied to the README."""

import re
from pathlib import Path
from textwrap import indent

FRONT_PAGE = "book/index.md"
_MARK = re.compile(r"^<div data-answers>.*?</div>", re.MULTILINE | re.DOTALL)
_CARD = re.compile(
    r"^(?P<fence>:{3,}|`{3,})\{paper-card\} +\w+ +(?P<question>[^\n]+)\n"
    r"(?::[\w-]+:[^\n]*\n)*(?P<answer>.*?)^(?P=fence)[ \t]*$",
    re.MULTILINE | re.DOTALL,
)


def read_answers(root: Path) -> dict[str, str]:
    """Return the answer to each question on the front page, as one paragraph of Markdown."""
    front = root / FRONT_PAGE
    text = front.read_text(encoding="utf-8") if front.is_file() else ""
    return {
        card["question"].strip(): re.sub(r"\s*\n\s*", "\n", card["answer"].strip())
        for card in _CARD.finditer(text)
    }


def fill_answers(text: str, answers: dict[str, str], *, strict: bool = False) -> str:
    """Write the answers into each ``<div data-answers></div>``, as a Markdown list.

    A reader's edited or older front page may have no cards. Unless `strict`, the text then keeps
    the answers that it came with.
    """

    def filled(box: re.Match[str]) -> str:
        if not answers and strict:
            raise ValueError(f"{FRONT_PAGE} has no paper-card to take the answers from")
        listed = "".join(
            f"- **{question}**\n{indent(answer, '  ')}\n\n" for question, answer in answers.items()
        )
        return f"<div data-answers>\n\n{listed}</div>" if answers else box[0]

    return _MARK.sub(filled, text)
