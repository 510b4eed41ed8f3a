"""A simulated water utility: three stations behind real Modbus TCP and OPC UA servers on loopback."""
