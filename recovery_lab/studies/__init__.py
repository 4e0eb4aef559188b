"""What each page computes and says, with no Streamlit in it. A page has the same name here as in pages/."""
