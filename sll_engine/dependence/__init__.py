"""Rows that are not independent: noticing them, and the statistics that allow for them."""
