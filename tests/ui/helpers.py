import html
import json
import re

from tests.streams import frame, reshuffled


def planted_csv(**settings):
    return frame(reshuffled(**settings)).to_csv(index=False)


class App:
    """An `AppTest` whose every run must end without an exception."""

    def __init__(self, test):
        self.test = test

    @property
    def session(self):
        return self.test.session_state["bsc_session"]

    def run(self):
        self.test.run()
        assert not self.test.exception
        return self

    def go(self, page):
        if page != "dashboard.py" or "bsc_session" in self.test.session_state:
            self.test.switch_page(page)
        return self.run()

    def set(self, kind, key, value):
        getattr(self.test, kind)(key=key).set_value(value)
        return self.run()

    def unfold(self, key):
        """Open a section, whose contents are drawn only then."""
        self.session.switches[key] = True
        return self.run()

    def press(self, label):
        next(button for button in self.test.button if button.label.startswith(label)).click()
        return self.run()

    def text(self):
        bodies = " ".join(element.proto.body for element in self.test.main.get("html"))
        return html.unescape(re.sub(r"<[^>]*>", " ", bodies))

    def figure(self, key):
        component = next(c for c in self.test.get("bidi_component") if c.proto.id.endswith(key))
        return json.loads(json.loads(component.proto.json)["figure"])
