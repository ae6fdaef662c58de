/* server REQUESTS: an event loop that holds 100,000 sessions, replaces one for each request that
 * arrives on a socket pair, and logs it. The same thread plays the client. */
#include "bench.h"

#include <stdbool.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    SESSIONS = 100000,
    MESSAGE_SIZE = 128
};

static char *sessions[SESSIONS];
static FILE *log_file;

static void must(bool succeeded, const char *what)
{
    if (!succeeded) {
        perror(what);
        exit(1);
    }
}

static void send_text(int peer, const char *text)
{
    size_t length = strlen(text);
    must(write(peer, text, length) == (ssize_t)length, "write");
}

static char *receive_text(int peer)
{
    char *text = need(malloc(MESSAGE_SIZE));
    ssize_t length = read(peer, text, MESSAGE_SIZE - 1);
    must(length > 0, "read");
    text[length] = '\0';
    return text;
}

/* A request is a session's number and its new value. The reply is the old one. */
static void serve(int client)
{
    char *request = receive_text(client);
    char *value;
    size_t session = strtoul(request, &value, 10) % SESSIONS;
    send_text(client, sessions[session]);
    free(sessions[session]);
    sessions[session] = need(strdup(value));
    fprintf(log_file, "%.6f session %zu is now%s\n", seconds_now(), session, value);
    free(request);
}

int main(int argc, char **argv)
{
    size_t requests = number_argument(argc, argv, 1);
    int ends[2];
    must(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0, "socketpair");
    int poller = epoll_create1(0);
    struct epoll_event event = {.events = EPOLLIN, .data.fd = ends[0]};
    must(epoll_ctl(poller, EPOLL_CTL_ADD, ends[0], &event) == 0, "epoll_ctl");
    log_file = fopen("/dev/null", "w");
    must(log_file != NULL, "fopen");
    for (size_t i = 0; i < SESSIONS; i++)
        sessions[i] = need(strdup(" new"));

    uint64_t random = 1;
    size_t received = 0;
    for (size_t i = 0; i < requests; i++) {
        char request[MESSAGE_SIZE];
        snprintf(request, sizeof request, "%u visit-%zu", next_random(&random), i);
        send_text(ends[1], request);
        must(epoll_wait(poller, &event, 1, -1) == 1, "epoll_wait");
        serve(event.data.fd);
        char *reply = receive_text(ends[1]);
        received += strlen(reply);
        free(reply);
    }
    for (size_t i = 0; i < SESSIONS; i++)
        free(sessions[i]);
    fclose(log_file);
    printf("%zu bytes\n", received);
    return 0;
}
