"""How the data was read, with the controls to change it."""

import streamlit as st

from bsc.ui.page import open_page
from bsc.ui.views import data, headlines
from bsc.ui.views.reading_form import ReadingForm
from bsc.ui.widgets import text
from bsc.ui.widgets.controls import end_page

session = open_page("Data")
form = ReadingForm(session)

if form.opened:
    headlines.stream_title(session)
    data.accounting(session)
    data.notes(session, form)
    chart, limits = st.columns([4, 1], gap="medium", vertical_alignment="center")
    with chart:
        data.activity(session)
    with limits:
        form.time_range()
else:
    text.title(form.source.title, "This file is not open yet. Choose below how to read it.")

if not form.source.demo:
    text.heading("How it is read", "“Auto” is a guess from the content; change whatever is wrong")
    form.controls()
form.preview()
if form.opened:
    data.node_table(session)
data.sample_download()
end_page()
