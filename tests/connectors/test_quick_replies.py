import random

import pytest
from pymodbus import ModbusException
from pymodbus.pdu import DecodePDU

from pumphouse_connectors.modbus._replies import QUICK_REPLIES


def decoded(decoder, frame):
    try:
        reply = decoder.decode(frame)
    except ModbusException:
        return None
    return reply.function_code, reply.registers, decoder.calculateRtuFrameSize(b"\1" + frame)


@pytest.mark.parametrize("function", [3, 4])
def test_a_reply_of_any_length_is_decoded_or_refused_as_pymodbus_does(function):
    ours, theirs, bytes_of = DecodePDU(False), DecodePDU(False), random.Random(0).randbytes
    for reply in QUICK_REPLIES:
        ours.register(reply)
    for stated in range(251):
        for length in {0, max(stated - 1, 0), stated, stated + 1, stated + 2}:
            frame = bytes([function, stated]) + bytes_of(length)
            assert decoded(ours, frame) == decoded(theirs, frame)
    assert decoded(ours, bytes([function, 4, 1, 2, 255, 0]))[:2] == (function, [258, 65280])
