"""The engineering studies, laid out for the terminal and for a printable page."""
