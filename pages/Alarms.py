"""The incidents by strength, and the cause of the one selected."""

from bsc.ui.page import open_view
from bsc.ui.views import alarms, headlines
from bsc.ui.views.rows_behind import incident_rows
from bsc.ui.views.verdict import verdict_form
from bsc.ui.widgets.controls import end_page

view = open_view("Alarms", on_an_alarm=True)
alarms.ranking(view)
alarms.expected(view)
headlines.advice(view)
alarms.what_changed(view)
verdict_form(view)
incident_rows(view)
alarms.details(view)
end_page()
