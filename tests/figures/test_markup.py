import pandas as pd

from bsc.figures.drawing.markup import table_html


def test_only_the_column_that_is_asked_for_is_drawn_as_bars():
    table = pd.DataFrame({"Evidence": [1, 2], "Gained": [3, 6]})
    assert "bsc-bar" not in table_html(table)
    html = table_html(table, bars="Gained")
    assert html.count("bsc-bar") == 2 and 'background-size:50% 62%">3<' in html
