"""What every layer uses: argument checks, size limits, number formats and text files."""
