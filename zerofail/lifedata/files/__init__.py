"""Reads life data from spreadsheets and text files, as people really save them."""
