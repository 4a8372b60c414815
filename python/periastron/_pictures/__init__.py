"""Figures, films and reports."""
