"""The app's inputs: their fields, widgets and links, and each tab's state."""
