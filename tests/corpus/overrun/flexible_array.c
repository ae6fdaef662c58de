/* Wraps a payload in a packet. Bug: the size leaves out the packet's header. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct packet {
    size_t length;
    char payload[];
};

int main(void)
{
    const char *payload = "temperature=21.5;humidity=40";
    size_t length = strlen(payload);
#ifdef FIXED
    struct packet *packet = malloc(sizeof *packet + length);
#else
    struct packet *packet = malloc(length); /* allocated */
#endif
    packet->length = length;
    memcpy(packet->payload, payload, length); /* bug */
    printf("%zu bytes\n", packet->length);
    free(packet);
    return 0;
}
