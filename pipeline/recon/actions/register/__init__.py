"""What the finds register delivers, whether or not anything is joined: its own table, quantities and the archive."""
