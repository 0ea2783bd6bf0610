"""One colour-blind-safe palette, in mid tones that read on light and dark backgrounds alike."""

# Okabe and Ito's hues, then some of Paul Tol's.
BLUE = "#2a7fc9"
ORANGE = "#e69f00"
GREEN = "#009e73"
PINK = "#cc79a7"
SKY = "#56b4e9"
VERMILION = "#d55e00"
GREY = "#8591a1"
CATEGORIES = (
    *(BLUE, ORANGE, GREEN, PINK, SKY, VERMILION),
    *("#ddcc55", "#7a68c9", "#44aa99", "#aa4499", "#999933", "#cc6677"),
)

SCORE = BLUE
ALARM = VERMILION
UNUSUAL = "#9a5fc9"
THRESHOLD = ORANGE
EVENT = GREEN
GAIN = BLUE
LOSS = VERMILION


def category(number: int) -> str:
    """The colour of a numbered group. Colours repeat when they run out."""
    return CATEGORIES[number % len(CATEGORIES)]


def coloured(words: str, colour: str) -> str:
    """In Plotly's markup."""
    return f'<span style="color:{colour}">{words}</span>'


def channels(colour: str) -> bytes:
    """The red, green and blue of `#rrggbb`."""
    return bytes.fromhex(colour[1:])


def faded(colour: str, opacity: float) -> str:
    """A `#rrggbb` colour that lets the background through."""
    red, green, blue = channels(colour)
    return f"rgba({red},{green},{blue},{opacity:.2f})"


GRID = faded(GREY, 0.18)
