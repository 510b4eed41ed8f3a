"""pymodbus's replies to register reads, made quicker: it unpacks each word by itself, and words a log line for each."""

import struct

from pymodbus.pdu.register_message import ReadHoldingRegistersResponse


class _HoldingReply(ReadHoldingRegistersResponse):
    def x_decode(self, data: bytes) -> None:
        if data[0] % 2 or data[0] >= len(data):
            super().x_decode(data)  # malformed, and left to pymodbus
        else:
            self.registers = list(struct.unpack_from(f">{data[0] // 2}H", data, 1))

    def __str__(self) -> str:
        return "registers"


class _InputReply(_HoldingReply):
    function_code = 4


QUICK_REPLIES = (_HoldingReply, _InputReply)
