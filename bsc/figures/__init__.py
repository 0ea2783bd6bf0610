"""Charts and networks, free of Streamlit so that pages and reports share them."""
