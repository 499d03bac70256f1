"""Capacity and load-slip curve of an LVL key between CLT panels."""
