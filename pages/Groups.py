"""The steady groups, their names, and the stream as a few chapters."""

import streamlit as st

from bsc.ui.page import open_view
from bsc.ui.views import groups, offers
from bsc.ui.widgets.controls import end_page, side_by_side

view = open_view("Groups")
with side_by_side(wrap=False):
    groups.title(view)
    offers.reading_offers(view.session)

left, right = st.columns(2, gap="medium")
with left:
    groups.table(view)
with right:
    groups.whole(view)
groups.by_chapter(view)
end_page()
