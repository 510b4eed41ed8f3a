"""Printable pages, charts and workbooks."""
