/* What the program that is generated from library_rows.py starts with. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dirent.h>
#include <dlfcn.h>
#include <err.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <grp.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <net/if.h>
#include <netdb.h>
#include <poll.h>
#include <pthread.h>
#include <pwd.h>
#include <regex.h>
#include <sched.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <syslog.h>
#include <termios.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>
#include <utime.h>
#include <wchar.h>

#ifdef __GLIBC__
#include <error.h>
#include <execinfo.h>
#endif

/* After <string.h>, which has the other basename. */
#include <libgen.h>
#undef basename

#define HAS_STRLCPY (!__GLIBC__ || __GLIBC_MINOR__ >= 38)
#define W sizeof(wchar_t)
#define TIMES_8(text) text text text text text text text text
#define LONG TIMES_8(TIMES_8("0123456789"))

struct words {
    char *word[2];
};

struct row {
    void (*run)(void);
    int operands;
};

static int faulty; /* the operand to spoil, or -1 */
static int in, out, near;
static char ample[4096];
static struct utsname names;
static pthread_attr_t attributes;
static pthread_barrier_t barrier;
static void *way_out;
static void *volatile operand[8];

static void *block(int number, const void *content, size_t size)
{
    size -= number == faulty;
    return content ? memcpy(malloc(size), content, size) : calloc(size, 1);
}

/* For an operand that the call must not touch. */
static void *gone(void)
{
    void *volatile pointer = malloc(64);
    free(pointer);
    return pointer;
}

static FILE *input(void)
{
    return fopen("input", "r");
}

static FILE *output(void)
{
    return fopen("/dev/null", "w");
}

static int terminal(void)
{
    return posix_openpt(O_RDWR | O_NOCTTY);
}

static int equal(const void *one, const void *other)
{
    return 0;
}

static void *idle(void *result)
{
    return result;
}

static pthread_t thread(void)
{
    pthread_t id;
    pthread_create(&id, NULL, idle, NULL);
    return id;
}

static void start_child(void)
{
    if (fork() == 0)
        _exit(0);
}

static void leave(int signal)
{
    _exit(0);
}

static void carry_on(int signal)
{
}

static void every_millisecond(void (*handler)(int))
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = handler}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
}

static void interrupt_often(void)
{
    every_millisecond(carry_on);
}

/* For a call that may never return. */
static void leave_soon(void)
{
    if (faulty < 0)
        every_millisecond(leave);
}

/* Binding to no name makes Linux choose one that no file stands for. */
static void give_name(int descriptor)
{
    struct sockaddr_un name = {AF_UNIX};
    bind(descriptor, (struct sockaddr *)&name, sizeof name.sun_family);
}

static int listening(void)
{
    struct sockaddr_un name;
    socklen_t length = sizeof name;
    int server = socket(AF_UNIX, SOCK_STREAM, 0);
    give_name(server);
    listen(server, 1);
    getsockname(server, (struct sockaddr *)&name, &length);
    connect(socket(AF_UNIX, SOCK_STREAM, 0), (struct sockaddr *)&name, length);
    return server;
}

static int watching(void)
{
    int watcher = epoll_create1(0);
    epoll_ctl(watcher, EPOLL_CTL_ADD, near, &(struct epoll_event){EPOLLIN});
    return watcher;
}

static struct addrinfo *address(void)
{
    struct addrinfo *found = NULL;
    struct addrinfo hints = {AI_NUMERICHOST, AF_INET, SOCK_STREAM};
    getaddrinfo("127.0.0.1", NULL, &hints, &found);
    return found;
}

static regex_t *pattern(void)
{
    static regex_t compiled;
    regcomp(&compiled, "a", 0);
    return &compiled;
}

static void run_in_child(const struct row *row)
{
    int pair[2];
    socketpair(AF_UNIX, SOCK_DGRAM, 0, pair);
    give_name(pair[1]);
    send(pair[1], "0123456789", 10, 0);
    near = pair[0];
    in = open("input", O_RDONLY);
    out = open("/dev/null", O_WRONLY);
    dup2(open("input", O_RDONLY), 0);
    dup2(out, 1);
    way_out = malloc(sizeof(sigjmp_buf));
    if (!sigsetjmp(way_out, 0))
        row->run();
    _exit(0);
}

/* Before each run goes a line "@ ROW OPERAND", and after it one with the wait status. */
static int run_all(const struct row *rows, int count, int with_faults)
{
    uname(&names);
    pthread_attr_init(&attributes);
    pthread_barrier_init(&barrier, NULL, 1);
    for (int i = 0; i < count; i++) {
        for (faulty = -1; rows[i].run && faulty < (with_faults ? rows[i].operands : 0); faulty++) {
            int status = 0;
            dprintf(2, "@ %d %d\n", i, faulty);
            if (fork() == 0)
                run_in_child(&rows[i]);
            wait(&status);
            dprintf(2, "= %d\n", status);
        }
    }
    return 0;
}
