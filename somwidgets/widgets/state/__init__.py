"""What a view and the browser share: settings, feeds and their bytes."""
