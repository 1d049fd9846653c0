"""What every page shares: forms, tables, charts, downloads and request guards."""
