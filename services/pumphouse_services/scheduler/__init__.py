"""The jobs that keep stored results current."""
