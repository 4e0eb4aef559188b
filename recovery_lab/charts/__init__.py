"""Data in, plotly figures out. No Streamlit."""
