"""A plan in words, tables, charts, a workbook and the API, for one place or for many."""
