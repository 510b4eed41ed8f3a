"""One module for each command. Each has `register(app)`, and imports what is heavy only when its command runs."""
