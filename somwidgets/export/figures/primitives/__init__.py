"""What the layers draw with. Lengths are CSS pixels, 96 to the inch, as in js/src/view."""
