"""WHO's files, and the countries that this installation has loaded from them."""
