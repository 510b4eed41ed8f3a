"""Starting and stopping the roles of the service."""
