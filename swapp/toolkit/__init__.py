"""What every page is built with: layout pieces, downloads, caches and background work."""
