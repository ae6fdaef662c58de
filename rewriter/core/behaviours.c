/* The one table of what the C library's functions read and write. core/checks.h explains the
 * notation. A row claims only bytes that the call is sure to touch, in glibc and in musl. */
#include "core/functions.h"

#include "util/text.h"

#include <stdlib.h>
#include <string.h>

/* clang-format off */
static const struct behaviour rows[] = {
    /* Memory */
    {"memcpy mempcpy", REACH_CHECKED, "copies($1, $2, $3)"},
    {"wmemcpy wmempcpy", REACH_CHECKED, "copies($1, $2, $3 * #1)"},
    {"memmove", REACH_CHECKED, "reads($2, $3) writes($1, $3)"},
    {"wmemmove", REACH_CHECKED, "reads($2, $3 * #2) writes($1, $3 * #1)"},
    {"bcopy", REACH_CHECKED, "reads($1, $3) writes($2, $3)"},
    {"memccpy", REACH_CHECKED, "copies_until($1, $2, $4, $3)"},
    {"memset", REACH_CHECKED, "writes($1, $3)"},
    {"wmemset", REACH_CHECKED, "writes($1, $3 * #1)"},
    {"bzero explicit_bzero getentropy", REACH_CHECKED, "writes($1, $2)"},
    {"memcmp bcmp", REACH_CHECKED, "compares($1, $2, $3)"},
    {"wmemcmp", REACH_CHECKED, "compares($1, $2, $3 * #1)"},
    {"memchr wmemchr", REACH_CHECKED, "finds($1, $3, $2)"},
    {"rawmemchr", REACH_CHECKED, "finds($1, ~0UL, $2)"},
    {"memrchr", REACH_CHECKED, "reads($1, $3)"},
    {"memmem", REACH_CHECKED, "finds_bytes($1, $2, $3, $4)"},
    {"qsort qsort_r", REACH_ANYWHERE, "writes($1, $2 > 1 ? $2 * $3 : 0)"},
    /* The base may point to a key inside the first element. */
    {"bsearch", REACH_ANYWHERE, "reads($2, $3 ? ($3 - 1) * $4 + 1 : 0)"},

    /* Strings */
    {"strlen wcslen strdup wcsdup strrchr wcsrchr rindex", REACH_CHECKED, "string($1)"},
    {"strnlen wcsnlen strndup", REACH_CHECKED, "prefix($1, $2)"},
    {"strcpy stpcpy wcscpy wcpcpy", REACH_CHECKED, "copies_string($1, $2)"},
    {"strncpy stpncpy wcsncpy wcpncpy", REACH_CHECKED, "pads_string($1, $2, $3)"},
    {"strcat wcscat", REACH_CHECKED, "appends_string($1, $2, ~0UL)"},
    {"strncat wcsncat", REACH_CHECKED, "appends_string($1, $2, $3)"},
    {"strlcpy", REACH_CHECKED, "truncates_string($1, $2, $3, 0)"},
    {"strlcat", REACH_CHECKED, "truncates_string($1, $2, $3, 1)"},
    {"strcmp wcscmp strcoll wcscoll strverscmp", REACH_CHECKED, "compares_strings($1, $2, ~0UL)"},
    {"strncmp wcsncmp", REACH_CHECKED, "compares_strings($1, $2, $3)"},
    {"strcasecmp wcscasecmp", REACH_CHECKED, "compares_folded($1, $2, ~0UL)"},
    {"strncasecmp wcsncasecmp", REACH_CHECKED, "compares_folded($1, $2, $3)"},
    {"strchr strchrnul index wcschr", REACH_CHECKED, "finds_character($1, $2)"},
    {"strstr wcsstr", REACH_CHECKED, "finds_string($1, $2, 0)"},
    {"strcasestr", REACH_CHECKED, "finds_string($1, $2, 1)"},
    {"strspn wcsspn", REACH_CHECKED, "spans($1, $2, 1)"},
    {"strcspn wcscspn strpbrk wcspbrk", REACH_CHECKED, "spans($1, $2, 0)"},
    /* Given no string, strtok writes to one that only it remembers. */
    {"strtok", REACH_ANYWHERE, "splits($2, $1, 0, 1)"},
    {"strtok_r wcstok", REACH_CHECKED, "splits($2, $1, $3, 1)"},
    {"strsep", REACH_CHECKED, "splits($2, 0, $1, 0)"},
    {"strxfrm wcsxfrm", REACH_ANYWHERE,
     "string($2) stored($1, $3 * #1, $r < $3 ? ($r + 1) * #1 : 0)"},
    {"mbstowcs", REACH_CHECKED,
     "prefix($2, $1 ? $3 : ~0UL) stored($1, $3 * #1, ($r < $3 ? $r + 1 : $r) * #1)"},
    /* No character takes more than six bytes. */
    {"wcstombs", REACH_CHECKED,
     "prefix($2, $1 ? $3 / 6 : ~0UL) stored($1, $3, $r < $3 ? $r + 1 : $r)"},
    {"mbsrtowcs wcsrtombs", REACH_ANYWHERE,
     "writes($2, #2) writes($4, #4) stored($1, $3 * #1, $r * #1)"},
    {"mbtowc mbrtowc", REACH_ANYWHERE,
     "prefix($2, $3 != 0) stored($1, #1, $2 && (unsigned long)$r <= 6 ? #1 : 0)"},
    {"mblen", REACH_CHECKED, "prefix($1, $2 != 0)"},
    {"wctomb wcrtomb", REACH_ANYWHERE, "stored($1, 6, $r)"},
    /* One form returns an error number, and the other the text, wherever that is. */
    {"strerror_r", REACH_ANYWHERE,
     "stored_string($2, $3, (unsigned long)$r < 4096 || (long)$r == (long)$2)"},

    /* Numbers */
    {"atoi atol atoll", REACH_CHECKED, "integer($1, 10)"},
    {"strtol strtoll strtoul strtoull strtoimax strtoumax wcstol wcstoll wcstoul wcstoull",
     REACH_CHECKED, "integer($1, $3) writes($2, #2)"},
    {"atof", REACH_CHECKED, "real($1)"},
    {"strtod strtof strtold wcstod wcstof wcstold", REACH_CHECKED, "real($1) writes($2, #2)"},
    {"frexp frexpf frexpl modf modff modfl lgamma_r lgammaf_r lgammal_r", REACH_CHECKED, "writes($2, #2)"},
    {"remquo remquof remquol", REACH_CHECKED, "writes($3, #3)"},
    {"sincos sincosf sincosl", REACH_CHECKED, "writes($2, #2) writes($3, #3)"},
    {"rand_r", REACH_CHECKED, "writes($1, #1)"},

    /* Formats */
    {"printf wprintf", REACH_STDOUT, "prints($1, ...)"},
    {"vprintf vwprintf", REACH_STDOUT, "prints_list($1, $2)"},
    {"fprintf fwprintf", REACH_STREAM, "stream($1) prints($2, ...)"},
    {"vfprintf vfwprintf", REACH_STREAM, "stream($1) prints_list($2, $3)"},
    {"dprintf syslog", REACH_CHECKED, "prints($2, ...)"},
    {"vdprintf vsyslog", REACH_CHECKED, "prints_list($2, $3)"},
    {"warn warnx", REACH_STDERR, "prints($1, ...)"},
    {"vwarn vwarnx", REACH_STDERR, "prints_list($1, $2)"},
    {"err errx", REACH_ANYWHERE, "prints($2, ...)"},
    {"verr verrx", REACH_ANYWHERE, "prints_list($2, $3)"},
    {"error", REACH_ANYWHERE, "prints($3, ...)"},
    {"sprintf", REACH_CHECKED, "formats($1, ~0UL, $2, ...)"},
    {"snprintf", REACH_CHECKED, "formats($1, $2, $3, ...)"},
    {"vsprintf", REACH_CHECKED, "formats_list($1, ~0UL, $2, $3)"},
    {"vsnprintf", REACH_CHECKED, "formats_list($1, $2, $3, $4)"},
    {"swprintf", REACH_ANYWHERE,
     "prints($3, ...) stored($1, $2 * #1, $r < 0 ? 0 : ($r + 1) * #1)"},
    {"vswprintf", REACH_ANYWHERE,
     "prints_list($3, $4) stored($1, $2 * #1, $r < 0 ? 0 : ($r + 1) * #1)"},
    {"asprintf", REACH_CHECKED, "writes($1, #1) prints($2, ...)"},
    {"vasprintf", REACH_CHECKED, "writes($1, #1) prints_list($2, $3)"},
    {"scanf wscanf", REACH_STDIN, "string($1) scanned($1, $r, ...)"},
    {"vscanf vwscanf", REACH_STDIN, "string($1) scanned_list($1, $r, $v2)"},
    {"fscanf fwscanf", REACH_STREAM, "stream($1) string($2) scanned($2, $r, ...)"},
    {"vfscanf vfwscanf", REACH_STREAM, "stream($1) string($2) scanned_list($2, $r, $v3)"},
    {"sscanf swscanf", REACH_CHECKED, "string($1) string($2) scanned($2, $r, ...)"},
    {"vsscanf vswscanf", REACH_CHECKED, "string($1) string($2) scanned_list($2, $r, $v3)"},

    /* Streams */
    {"puts", REACH_STDOUT, "sends_string($1)"},
    {"perror", REACH_STDERR, "sends_string($1)"},
    {"fputs fputs_unlocked fputws", REACH_STREAM, "sends_string($1) stream($2)"},
    {"fwrite fwrite_unlocked", REACH_STREAM, "sends($1, $2 * $3) stream($4)"},
    {"fread fread_unlocked", REACH_STREAM,
     "stream($4) exceeds($1, $2 * $3) stored($1, $2 * $3, $r * $2)"},
    {"fgets fgets_unlocked fgetws", REACH_STREAM, "stream($3) stored_string($1, $2, $r != 0)"},
    {"getline", REACH_STREAM, "stream($3) writes($1, #1) writes($2, #2)"},
    {"getdelim", REACH_STREAM, "stream($4) writes($1, #1) writes($2, #2)"},
    {"fputc putc fputc_unlocked putc_unlocked fputwc putwc", REACH_STREAM,
     "sends_value($1) stream($2)"},
    {"ungetc ungetwc", REACH_STREAM, "stream($2)"},
    {"fgetc getc fgetc_unlocked getc_unlocked fgetwc getwc fflush fclose pclose fseek fseeko "
     "ftell ftello rewind", REACH_STREAM, "stream($1)"},
    {"fgetpos", REACH_STREAM, "stream($1) writes($2, #2)"},
    {"fsetpos", REACH_STREAM, "stream($1) reads($2, #2)"},
    {"feof ferror clearerr fileno flockfile ftrylockfile funlockfile", REACH_CHECKED, "stream($1)"},
    {"setvbuf setbuf setlinebuf", REACH_ANYWHERE, "stream($1)"},
    {"putchar putchar_unlocked putwchar", REACH_STDOUT, "sends_value($1)"},
    {"getchar getchar_unlocked getwchar", REACH_STDIN, ""},
    {"fopen fopen64", REACH_CHECKED, "string($1) string($2)"},
    {"popen", REACH_ANYWHERE, "string($1) string($2)"},
    {"freopen", REACH_STREAM, "string($1) string($2) stream($3)"},
    {"fdopen", REACH_CHECKED, "string($2)"},
    {"fmemopen", REACH_ANYWHERE, "reads($1, $2 != 0) string($3)"},
    {"open_memstream", REACH_ANYWHERE, "writes($1, #1) writes($2, #2)"},

    /* Descriptors and sockets. 32 is MSG_TRUNC, with which the result is not what was stored. */
    {"read pread pread64", REACH_CHECKED, "exceeds($2, $3) stored($2, $3, $r)"},
    {"getrandom", REACH_CHECKED, "stored($1, $2, $r)"},
    {"write pwrite pwrite64 send", REACH_CHECKED, "sends($2, $3)"},
    {"readv preadv preadv64 preadv2", REACH_CHECKED, "vector($2, $3) stored_vector($2, $3, $r)"},
    {"writev pwritev pwritev64 pwritev2", REACH_CHECKED, "sends_vector($2, $3)"},
    {"recv", REACH_CHECKED, "exceeds($2, $3) stored($2, $3, $4 & 32 ? 0 : $r)"},
    {"recvfrom", REACH_CHECKED,
     "length($5 ? $6 : 0) stored($2, $3, $4 & 32 ? 0 : $r) stored_length($5, $k, $6, $r)"},
    {"sendto", REACH_CHECKED, "sends($2, $3) reads($5, $6)"},
    {"recvmsg", REACH_CHECKED, "message($2) stored_message($2, $k, $3 & 32 ? 0 : $r)"},
    {"sendmsg", REACH_CHECKED, "sends_message($2)"},
    {"sendmmsg", REACH_CHECKED, "sends_messages($2, $3)"},
    {"recvmmsg", REACH_ANYWHERE, "messages($2, $3) stored_messages($2, $4 & 32 ? 0 : $r)"},
    {"bind connect", REACH_CHECKED, "reads($2, $3)"},
    {"accept accept4 getsockname getpeername", REACH_CHECKED,
     "length($2 ? $3 : 0) stored_length($2, $k, $3, $r)"},
    {"getsockopt", REACH_CHECKED, "length($5) stored_length($4, $k, $5, $r)"},
    /* Most options are an int, whatever length is given. */
    {"setsockopt", REACH_CHECKED, "reads($4, $5 < 4 ? $5 : 4)"},
    {"pipe pipe2", REACH_CHECKED, "writes($1, 2 * #1)"},
    {"socketpair", REACH_CHECKED, "writes($4, 2 * #4)"},
    {"poll", REACH_CHECKED, "writes($1, $2 * #1)"},
    {"ppoll", REACH_CHECKED, "writes($1, $2 * #1) reads($3, #3) reads($4, #4)"},
    {"select", REACH_CHECKED, "descriptors($2, $1) descriptors($3, $1) descriptors($4, $1) "
                              "writes($5, #5)"},
    {"pselect", REACH_CHECKED, "descriptors($2, $1) descriptors($3, $1) descriptors($4, $1) "
                               "reads($5, #5) reads($6, #6)"},
    {"eventfd_read", REACH_CHECKED, "stored($2, #2, $r ? -1 : #2)"},
    {"epoll_wait epoll_pwait", REACH_CHECKED, "stored($2, $3 * #2, $r * #2)"},
    /* 2 is EPOLL_CTL_DEL, which ignores the event. */
    {"epoll_ctl", REACH_CHECKED, "reads($4, $2 == 2 ? 0 : #4)"},
    {"getaddrinfo", REACH_ANYWHERE, "string($1) string($2) reads($3, #3) writes($4, #4)"},
    {"getnameinfo", REACH_ANYWHERE,
     "reads($1, 2) stored_string($3, $4, !$r) stored_string($5, $6, !$r)"},
    {"freeaddrinfo", REACH_CHECKED, "reads($1, #1)"},
    {"inet_addr if_nametoindex", REACH_CHECKED, "string($1)"},
    {"inet_aton", REACH_CHECKED, "string($1) stored($2, #2, $r ? #2 : 0)"},
    /* 2 is AF_INET, and 10 AF_INET6. */
    {"inet_pton", REACH_CHECKED, "string($2) stored($3, 16, $r != 1 ? 0 : $1 == 2 ? 4 : 16)"},
    {"inet_ntop", REACH_CHECKED,
     "reads($2, $1 == 2 ? 4 : $1 == 10 ? 16 : 0) stored_string($3, $4, $r != 0)"},

    /* Paths */
    {"open open64 creat access chdir chmod chown lchown mkdir mkfifo rmdir unlink remove truncate "
     "opendir pathconf getenv secure_getenv canonicalize_file_name shm_open shm_unlink"
     , REACH_CHECKED, "string($1)"},
    {"mkstemp mkostemp mkdtemp dirname basename __xpg_basename", REACH_CHECKED, "string($1)"},
    {"system dlopen unsetenv putenv getpwnam getgrnam gethostbyname execl execlp execle",
     REACH_ANYWHERE, "string($1)"},
    {"openat openat64 faccessat mkdirat unlinkat fchmodat fchownat setlocale", REACH_CHECKED, "string($2)"},
    {"dlsym", REACH_ANYWHERE, "string($2)"},
    {"rename link symlink", REACH_CHECKED, "string($1) string($2)"},
    {"setenv", REACH_ANYWHERE, "string($1) string($2)"},
    {"fnmatch", REACH_CHECKED, "prefix($1, 1) prefix($2, 1)"},
    {"renameat linkat", REACH_CHECKED, "string($2) string($4)"},
    {"symlinkat", REACH_CHECKED, "string($1) string($3)"},
    {"stat lstat stat64 lstat64 statfs statvfs", REACH_CHECKED,
     "string($1) stored($2, #2, $r ? -1 : #2)"},
    {"fstat fstat64 fstatfs fstatvfs tcgetattr", REACH_CHECKED, "stored($2, #2, $r ? -1 : #2)"},
    {"fstatat fstatat64", REACH_CHECKED, "string($2) stored($3, #3, $r ? -1 : #3)"},
    {"utime", REACH_CHECKED, "string($1) reads($2, #2)"},
    {"utimes", REACH_CHECKED, "string($1) reads($2, 2 * #2)"},
    {"utimensat", REACH_CHECKED, "string($2) reads($3, 2 * #3)"},
    {"futimens", REACH_CHECKED, "reads($2, 2 * #2)"},
    {"readlink", REACH_CHECKED, "string($1) stored($2, $3, $r)"},
    {"readlinkat", REACH_CHECKED, "string($2) stored($3, $4, $r)"},
    {"realpath", REACH_CHECKED, "string($1) stored_string($2, ~0UL, $r != 0)"},
    {"getcwd", REACH_CHECKED, "stored_string($1, $2, $r != 0)"},
    {"gethostname", REACH_CHECKED, "stored_string($1, $2, $r == 0)"},
    {"ttyname_r", REACH_ANYWHERE, "stored_string($2, $3, $r == 0)"},
    {"confstr", REACH_CHECKED, "stored($2, $3, $r)"},
    {"readdir readdir64 closedir rewinddir dirfd", REACH_CHECKED, "stream($1)"},
    {"scandir", REACH_ANYWHERE, "string($1) writes($2, #2)"},
    {"glob", REACH_ANYWHERE, "string($1) writes($4, #4)"},
    {"regcomp", REACH_ANYWHERE, "writes($1, #1) string($2)"},
    /* With REG_STARTEND, the text needs no terminator. */
    {"regexec regfree", REACH_ANYWHERE, "reads($1, #1)"},
    {"regerror", REACH_ANYWHERE, "stored($3, $4, $r)"},

    /* Time */
    {"time gettimeofday times mktime timegm timespec_get", REACH_CHECKED, "writes($1, #1)"},
    {"clock_gettime clock_getres getitimer", REACH_CHECKED, "writes($2, #2)"},
    {"localtime gmtime ctime asctime", REACH_CHECKED, "reads($1, #1)"},
    {"localtime_r gmtime_r", REACH_CHECKED, "reads($1, #1) writes($2, #2)"},
    {"ctime_r asctime_r", REACH_CHECKED, "reads($1, #1) stored_string($2, ~0UL, $r != 0)"},
    {"strftime wcsftime", REACH_CHECKED,
     "string($3) reads($4, #4) stored($1, $2 * #1, $r ? ($r + 1) * #1 : 0)"},
    {"strptime", REACH_CHECKED, "prefix($1, 1) string($2) writes($3, #3)"},
    {"nanosleep", REACH_CHECKED, "reads($1, #1) stored($2, #2, $r ? #2 : 0)"},
    {"clock_nanosleep", REACH_ANYWHERE, "reads($3, #3)"},
    {"timerfd_gettime", REACH_CHECKED, "stored($2, #2, $r ? -1 : #2)"},
    {"timerfd_settime", REACH_CHECKED, "reads($3, #3) stored($4, #4, $r ? -1 : #4)"},
    {"setitimer", REACH_CHECKED, "reads($2, #2) writes($3, #3)"},

    /* Processes and signals */
    {"execv execvp", REACH_ANYWHERE, "string($1) strings($2)"},
    {"execve", REACH_ANYWHERE, "string($1) strings($2) strings($3)"},
    {"posix_spawn posix_spawnp", REACH_ANYWHERE,
     "writes($1, #1) string($2) strings($5) strings($6)"},
    {"wait", REACH_CHECKED, "stored($1, #1, $r > 0 ? #1 : 0)"},
    {"waitpid", REACH_CHECKED, "stored($2, #2, $r > 0 ? #2 : 0)"},
    {"wait4", REACH_CHECKED, "stored($2, #2, $r > 0 ? #2 : 0) stored($4, #4, $r > 0 ? #4 : 0)"},
    {"waitid", REACH_CHECKED, "writes($3, #3)"},
    {"uname sysinfo sigemptyset sigfillset sigaddset sigdelset sigpending", REACH_CHECKED,
     "writes($1, #1)"},
    {"sigwait sigwaitinfo", REACH_CHECKED, "reads($1, #1) writes($2, #2)"},
    {"sigtimedwait", REACH_CHECKED, "reads($1, #1) writes($2, #2) reads($3, #3)"},
    {"getresuid getresgid", REACH_CHECKED, "writes($1, #1) writes($2, #2) writes($3, #3)"},
    {"getloadavg backtrace", REACH_ANYWHERE, "stored($1, $2 * #1, $r * #1)"},
    {"sched_getaffinity", REACH_CHECKED, "stored($3, $2, $r ? -1 : $2)"},
    {"getrlimit getrusage", REACH_CHECKED, "writes($2, #2)"},
    {"setrlimit", REACH_CHECKED, "reads($2, #2)"},
    /* It may install a handler that is not checked. */
    {"sigaction", REACH_ANYWHERE, "reads($2, #2) writes($3, #3)"},
    /* A signal that they unblock is handled before they return. */
    {"sigprocmask pthread_sigmask", REACH_ANYWHERE, "reads($2, #2) writes($3, #3)"},
    {"getpwnam_r getgrnam_r", REACH_ANYWHERE, "string($1) writes($2, #2) writes($5, #5)"},
    {"getpwuid_r getgrgid_r", REACH_ANYWHERE, "writes($2, #2) writes($5, #5)"},

    /* Threads */
    {"pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock pthread_mutex_destroy "
     "pthread_cond_signal pthread_cond_broadcast pthread_cond_destroy pthread_rwlock_rdlock "
     "pthread_rwlock_tryrdlock pthread_rwlock_wrlock pthread_rwlock_trywrlock "
     "pthread_rwlock_unlock pthread_rwlock_destroy pthread_spin_init pthread_spin_lock "
     "pthread_spin_trylock pthread_spin_unlock pthread_barrier_wait pthread_barrier_destroy "
     "pthread_attr_init pthread_mutexattr_init pthread_condattr_init pthread_key_create "
     "sem_init sem_wait sem_trywait sem_post sem_destroy mtx_init mtx_lock mtx_trylock mtx_unlock "
     "cnd_init cnd_signal cnd_broadcast pthread_attr_setdetachstate pthread_attr_setstacksize "
     "pthread_mutexattr_settype pthread_condattr_setclock", REACH_CHECKED, "writes($1, #1)"},
    {"pthread_mutex_init pthread_cond_init pthread_rwlock_init pthread_barrier_init "
     "pthread_mutex_timedlock pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock "
     "sem_timedwait mtx_timedlock", REACH_CHECKED, "writes($1, #1) reads($2, #2)"},
    {"pthread_cond_wait cnd_wait sem_getvalue", REACH_CHECKED, "writes($1, #1) writes($2, #2)"},
    {"pthread_cond_timedwait cnd_timedwait", REACH_CHECKED,
     "writes($1, #1) writes($2, #2) reads($3, #3)"},
    {"pthread_create", REACH_ANYWHERE, "writes($1, #1) reads($2, #2)"},
    {"pthread_getname_np", REACH_ANYWHERE, "stored($2, $3, $r ? -1 : 16)"},
    {"pthread_setname_np", REACH_CHECKED, "string($2)"},
    {"pthread_once", REACH_ANYWHERE, "writes($1, #1)"},
    {"pthread_join", REACH_CHECKED, "writes($2, #2)"},

    /* Jumps. glibc's macro for setjmp calls _setjmp. A call that returns twice is never edited, so
     * its buffer is checked as an access. */
    {"setjmp _setjmp sigsetjmp __sigsetjmp", REACH_FIRST_OPERAND, ""},
    {"longjmp _longjmp siglongjmp", REACH_CHECKED, "reads($1, 1)"},

    /* The runtime's own */
    {"malloc calloc realloc reallocarray free free_sized free_aligned_sized aligned_alloc memalign "
     "valloc pvalloc malloc_usable_size", REACH_CHECKED, ""},
    {"posix_memalign", REACH_FIRST_OPERAND, ""},

    /* These write nothing of the program's. */
    {"__errno_location __h_errno_location __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc "
     "__ctype_get_mb_cur_max __fdelt_chk isalnum isalpha isascii isblank iscntrl isdigit isgraph "
     "islower isprint ispunct isspace isupper isxdigit tolower toupper toascii iswalnum iswalpha "
     "iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper iswxdigit "
     "towlower towupper wcwidth btowc wctob localeconv nl_langinfo strerror strsignal gai_strerror "
     "abs labs llabs imaxabs div ldiv lldiv ffs ffsl ffsll rand srand drand48 lrand48 mrand48 "
     "srand48 htonl htons ntohl ntohs inet_ntoa __bswap_16 __bswap_32 __bswap_64 __cmsg_nxthdr "
     "sigismember fegetround fesetround feclearexcept fetestexcept clock difftime tzset sleep "
     "usleep alarm sched_yield sysconf getpagesize getpid getppid gettid getuid geteuid getgid "
     "getegid umask isatty close dup dup2 dup3 lseek lseek64 fsync fdatasync ftruncate fchmod "
     "fchown flock socket listen shutdown epoll_create epoll_create1 eventfd pthread_self "
     "pthread_equal pthread_getspecific pthread_setspecific pthread_detach tmpfile fdopendir "
     "random srandom timerfd_create eventfd_write __uint16_identity __uint32_identity "
     "__uint64_identity", REACH_CHECKED, ""},
    {"__builtin_expect __builtin_expect_with_probability __builtin_constant_p __builtin_va_end "
     "__builtin_unreachable __builtin_assume __builtin_assume_aligned __builtin_prefetch "
     "__builtin_object_size __builtin_dynamic_object_size __builtin_alloca alloca "
     "__builtin_bswap16 __builtin_bswap32 __builtin_bswap64 __builtin_clz __builtin_clzl "
     "__builtin_clzll __builtin_ctz __builtin_ctzl __builtin_ctzll __builtin_popcount "
     "__builtin_popcountl __builtin_popcountll __builtin_fpclassify __builtin_isfinite "
     "__builtin_isnormal __builtin_isinf_sign __builtin_isgreater __builtin_isgreaterequal "
     "__builtin_isless __builtin_islessequal __builtin_islessgreater __builtin_isunordered",
     REACH_CHECKED, ""},
};

/* Each also has a form with f and one with l at its end. */
static const struct behaviour mathematics = {
    "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 "
    "fabs fdim floor fma fmax fmin fmod hypot ilogb ldexp lgamma llrint llround log log10 log1p "
    "log2 logb lrint lround nearbyint nextafter pow remainder rint round scalbn sin sinh sqrt tan "
    "tanh tgamma trunc finite isinf isnan __finite __fpclassify __isinf __isnan __signbit signbit "
    "exp10 nan scalbln huge_val inf",
    REACH_CHECKED, ""};
/* clang-format on */

struct entry {
    const char *name; /* ends at a space too */
    const struct behaviour *row;
};

static int compare_entries(const void *left, const void *right)
{
    const char *one = ((const struct entry *)left)->name;
    const char *other = ((const struct entry *)right)->name;
    for (; *one > ' ' && *one == *other; one++)
        other++;
    return (*one == ' ' ? 0 : *one) - (*other == ' ' ? 0 : *other);
}

static const char *next_name(const char *names)
{
    names += strcspn(names, " ");
    return names + strspn(names, " ");
}

/* The index is static because it must outlive memory_release. */
static const struct behaviour *row_named(const char *name)
{
    static struct entry index[1024];
    static size_t count;
    if (!count) {
        for (size_t i = 0; i <= COUNT_OF(rows); i++) {
            const struct behaviour *row = i < COUNT_OF(rows) ? &rows[i] : &mathematics;
            for (const char *each = row->names; *each; each = next_name(each)) {
                if (count == COUNT_OF(index))
                    die("the table of C library functions has outgrown its index");
                index[count++] = (struct entry){each, row};
            }
        }
        qsort(index, count, sizeof *index, compare_entries);
    }
    struct entry key = {name, NULL};
    const struct entry *found = bsearch(&key, index, count, sizeof *index, compare_entries);
    return found ? found->row : NULL;
}

const char *behaviour_plain_name(const char *name)
{
    const struct fortified *form = fortified_named(name);
    if (form)
        return form->function;
    return text_starts(name, "__builtin_") ? name + strlen("__builtin_") : name;
}

const struct behaviour *behaviour_named(const char *name)
{
    const struct behaviour *row = row_named(name);
    name = behaviour_plain_name(name);
    row = row ? row : row_named(name);
    if (row || !(text_ends(name, "f") || text_ends(name, "l")))
        return row;
    return row_named(text_copy(name, strlen(name) - 1)) == &mathematics ? &mathematics : NULL;
}

strings checked_function_names(void)
{
    strings names = {0};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        for (const char *each = rows[i].names; *each && *rows[i].checks; each = next_name(each))
            STRINGS_ADD(&names, text_copy(each, strcspn(each, " ")),
                        text_format("__builtin_%.*s", (int)strcspn(each, " "), each));
    return names;
}
