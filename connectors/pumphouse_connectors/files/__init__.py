"""Historian files: CSV and XLSX, wide or long."""
