"""The pages. Each is a module with a `router`, a template of its name, and a line in `_navigation`."""
