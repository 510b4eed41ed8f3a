"""The collector: from the devices, through a disk spool, to the store."""
