"""Reading OPC UA servers."""
