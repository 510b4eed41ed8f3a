"""Reading Modbus devices over TCP, RTU over TCP and serial lines."""
