"""What every command needs: plain errors, files, and a database that is up to date."""
