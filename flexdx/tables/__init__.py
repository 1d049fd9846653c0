"""Finds the table among a file's cells, matches its headers and reads its rows."""
