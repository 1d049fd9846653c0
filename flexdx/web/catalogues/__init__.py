"""The translations in `locale`: finding the messages, keeping the files, and checking them."""
