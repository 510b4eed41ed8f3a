"""The service and its command line. Private to Pumphouse: no name in this package is a public interface."""
