"""The dashboard asks about a date like 02/04/2011, and takes the answer."""

import pandas as pd

DAYS = pd.date_range("2011-01-25", "2011-04-10")
CSV = "source,target,time\n" + "".join(f"a,b,{day}\nb,c,{day}\n" for day in DAYS)


def upload(app, label, text):
    [field] = [each for each in app.test.file_uploader if each.label == label]
    field.set_value(("dates.csv", text.encode(), "text/csv"))
    return app.run()


def test_known_events_and_expected_periods_are_each_asked_about(start):
    app = start("pages/Compare.py", CSV, window="1w")
    upload(app, "Known events", "02/04/2011,Launch\n").press("02/04/2011 is 2 April")
    assert app.session.known_events == [(pd.Timestamp("2011-04-02"), "Launch")]
    app.unfold("calendar")
    upload(app, "Expected periods", "02/04/2011,02/04/2011,Fair\n").press("02/04/2011 is 4 Feb")
    assert app.session.work.expected == (("2011-02-04", "2011-02-04", "Fair"),)
    assert not [each for each in app.test.button if each.label.startswith("02/04")]
