/* A Modbus unit built on libmodbus. Usage: libmodbus_server tcp | libmodbus_server SERIAL_PORT
 * It prints its TCP port, or 0, and then the function code of each request. */
#include <arpa/inet.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int tcp = strcmp(argv[1], "tcp") == 0;
    modbus_t *link = tcp ? modbus_new_tcp("127.0.0.1", 0) : modbus_new_rtu(argv[1], 19200, 'N', 8, 1);
    modbus_mapping_t *map = modbus_mapping_new(16, 16, 16, 16);
    map->tab_bits[9] = 1;
    map->tab_input_bits[2] = 1;
    MODBUS_SET_INT32_TO_INT16(map->tab_registers, 0, -70000);
    MODBUS_SET_INT64_TO_INT16(map->tab_registers, 2, 5000000000LL);
    map->tab_registers[6] = 0x0A50;
    map->tab_input_registers[0] = 0x2000; /* 123456.0, low word first */
    map->tab_input_registers[1] = 0x47F1;
    modbus_set_slave(link, 7);
    setvbuf(stdout, NULL, _IOLBF, 0);

    if (tcp) {
        struct sockaddr_in address;
        socklen_t size = sizeof address;
        int listener = modbus_tcp_listen(link, 1);
        if (getsockname(listener, (struct sockaddr *)&address, &size)) return 1;
        printf("%d\n", ntohs(address.sin_port));
        modbus_tcp_accept(link, &listener);
    } else {
        if (modbus_connect(link)) return 1;
        puts("0");
    }
    uint8_t request[MODBUS_MAX_ADU_LENGTH];
    for (int length; (length = modbus_receive(link, request)) >= 0;) {
        if (length == 0) continue;
        printf("%d\n", request[modbus_get_header_length(link)]);
        modbus_reply(link, request, length, map);
    }
    return 0;
}
