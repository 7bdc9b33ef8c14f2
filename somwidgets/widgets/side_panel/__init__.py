"""What the Explorer's side panel shows: groups, columns, worst rows, and steering the map."""
