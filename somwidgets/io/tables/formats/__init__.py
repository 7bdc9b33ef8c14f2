"""A reader for each format of table other than delimited text."""
