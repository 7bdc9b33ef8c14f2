"""Questions put to maps: how groups differ on one, and which size to train."""
