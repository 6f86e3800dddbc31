/* A TCP relay on loopback that holds each request back, so that a server seems further away.
 *   delay PORT SERVER-PORT MICROSECONDS */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

static struct sockaddr_in loopback(const char *port) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(atoi(port))};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return address;
}

static void pass_on(int from, int to, int microseconds) {
    static char buffer[1 << 20];
    ssize_t length = read(from, buffer, sizeof buffer);
    if (length <= 0) exit(0);
    if (microseconds) usleep(microseconds);
    if (write(to, buffer, length) != length) exit(0);
}

static void relay(int client, struct sockaddr_in address, int microseconds) {
    int on = 1;
    int server = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(server, (struct sockaddr *)&address, sizeof address)) exit(1);
    setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    setsockopt(server, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    prctl(PR_SET_TIMERSLACK, 1);
    struct pollfd ends[] = {{client, POLLIN}, {server, POLLIN}};
    while (poll(ends, 2, -1) > 0) {
        if (ends[0].revents) pass_on(client, server, microseconds);
        if (ends[1].revents) pass_on(server, client, 0);
    }
    exit(0);
}

int main(int argc, char **argv) {
    if (argc != 4) return fputs("usage: delay PORT SERVER-PORT MICROSECONDS\n", stderr), 2;
    struct sockaddr_in address = loopback(argv[1]);
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 64)) return perror("delay"), 1;
    signal(SIGCHLD, SIG_IGN);
    for (;;) {
        int client = accept(listener, NULL, NULL);
        if (fork() == 0) relay(client, loopback(argv[2]), atoi(argv[3]));
        close(client);
    }
}
