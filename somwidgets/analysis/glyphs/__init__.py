"""Prototypes and rows as small pictures: their form, their scales, and merged cells."""
