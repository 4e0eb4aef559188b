"""The page frame, controls, caching and live runs. With the pages, the only Streamlit code."""
