"""The web app and the command line. Nothing here is public."""
