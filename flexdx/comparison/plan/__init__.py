"""A comparison as a plan that can be funded: what it buys, its cash, and its workbook."""
