/* Checked library calls. Each is given just enough room, less the parameter. */
#include "../../scenario.h"

#include <sys/socket.h>
#include <unistd.h>
#include <wchar.h>

#define TEXT "0123456789"

static void *volatile kept[4];

static void *room_for(size_t size)
{
    static size_t count;
    return opaque(kept[count++] = calloc(size - (size_t)parameter, 1));
}

static size_t unknown(size_t size)
{
    return (size_t)opaque((void *)size); /* NOLINT(performance-no-int-to-ptr) */
}

/* Ten characters, and a terminator if there is room. */
static char *text(void)
{
    return memcpy(room_for(11), opaque(TEXT), 11 - (size_t)parameter);
}

static wchar_t *wide_text(void)
{
    return wmemset(room_for(11 * sizeof(wchar_t)), L'x', 10);
}

static int socket_with(const char *message)
{
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 && send(ends[1], message, 10, 0) == 10);
    close(ends[1]);
    return ends[0];
}

static FILE *file_with(const char *message)
{
    FILE *file = tmpfile();
    REQUIRE(file && fputs(message, file) >= 0 && fseek(file, 0, SEEK_SET) == 0);
    return file;
}

static char *source(void)
{
    return opaque(TEXT);
}

static wchar_t *wide_source(void)
{
    return opaque(L"0123456789");
}

static char ample[64];
enum {
    WIDE = sizeof(wchar_t),
    GENEROUS = 4096
};

/* NOLINTBEGIN(bugprone-not-null-terminated-result) */
/* clang-format off */
SCENARIO(memcpy_to) { REQUIRE(!strcmp(memcpy(room_for(11), source(), unknown(11)), TEXT)); /* memcpy_to */ }
SCENARIO(memcpy_from) { REQUIRE(!strcmp(memcpy(ample, text(), unknown(11)), TEXT)); /* memcpy_from */ }
SCENARIO(memmove_to) { REQUIRE(!strcmp(memmove(room_for(11), source(), unknown(11)), TEXT)); /* memmove_to */ }
SCENARIO(memset_to) { REQUIRE(((char *)memset(room_for(11), 1, unknown(11)))[10] == 1); /* memset_to */ }
SCENARIO(memcmp_from) { REQUIRE(memcmp(text(), source(), unknown(11)) == 0); /* memcmp_from */ }
SCENARIO(strcpy_to) { REQUIRE(!strcmp(strcpy(room_for(11), source()), TEXT)); /* strcpy_to */ }
SCENARIO(strcpy_from) { REQUIRE(!strcmp(strcpy(ample, text()), TEXT)); /* strcpy_from */ }
SCENARIO(stpcpy_to) { REQUIRE(stpcpy(room_for(11), source())[-1] == '9'); /* stpcpy_to */ }
SCENARIO(strncpy_to) { REQUIRE(!strcmp(strncpy(room_for(20), source(), unknown(20)), TEXT)); /* strncpy_to */ }
SCENARIO(stpncpy_to) { REQUIRE(stpncpy(room_for(20), source(), unknown(20))[-1] == '9'); /* stpncpy_to */ }
SCENARIO(strcat_to) { REQUIRE(!strcmp(strcat(strcat(room_for(21), source()), source()), TEXT TEXT)); /* strcat_to */ }
SCENARIO(strncat_to) { REQUIRE(!strcmp(strncat(room_for(11), source(), unknown(GENEROUS)), TEXT)); /* strncat_to */ }
SCENARIO(strlen_from) { REQUIRE(strlen(text()) == 10); /* strlen_from */ }
SCENARIO(strnlen_from) { REQUIRE(strnlen(text(), unknown(GENEROUS)) == 10); /* strnlen_from */ }
SCENARIO(strdup_from) { free(opaque(strdup(text()))); /* strdup_from */ }
SCENARIO(wcscpy_to) { REQUIRE(wcscpy(room_for(11 * WIDE), wide_source())[9] == L'9'); /* wcscpy_to */ }
SCENARIO(wcsncpy_to) { REQUIRE(wcsncpy(room_for(12 * WIDE), wide_source(), unknown(12))[9] == L'9'); /* wcsncpy_to */ }
SCENARIO(wcscat_to) { REQUIRE(wcscat(room_for(11 * WIDE), wide_source())[9] == L'9'); /* wcscat_to */ }
SCENARIO(wcsncat_to) { REQUIRE(wcsncat(room_for(4 * WIDE), wide_source(), unknown(3))[2] == L'2'); /* wcsncat_to */ }
SCENARIO(wmemcpy_to) { REQUIRE(wmemcpy(room_for(10 * WIDE), wide_source(), unknown(10))[9] == L'9'); /* wmemcpy_to */ }
SCENARIO(wcslen_from) { REQUIRE(wcslen(wide_text()) == 10); /* wcslen_from */ }
SCENARIO(wcsnlen_from) { REQUIRE(wcsnlen(wide_text(), unknown(GENEROUS)) == 10); /* wcsnlen_from */ }
SCENARIO(sprintf_to) { REQUIRE(sprintf(room_for(13), "%s%d", source(), 42) == 12); /* sprintf_to */ }
SCENARIO(sprintf_long_to) { REQUIRE(sprintf(room_for(901), "%900s", source()) == 900); /* sprintf_long_to */ }
SCENARIO(sprintf_from) { REQUIRE(sprintf(ample, "%.1f%*d%lld%%%.0Lf%s", 1.0, 2, 3, 4LL, 5.0L, text()) == 18); /* sprintf_from */ }
SCENARIO(snprintf_to) { REQUIRE(snprintf(room_for(11), unknown(GENEROUS), "%s%.0s", source(), "") == 10); /* snprintf_to */ }
SCENARIO(snprintf_cut_to) { REQUIRE(snprintf(room_for(5), unknown(5), "%s%.0s", source(), "") == 10); /* snprintf_cut_to */ }
SCENARIO(read_to) { REQUIRE(read(socket_with(TEXT), room_for(10), unknown(GENEROUS)) == 10); /* read_to */ }
SCENARIO(recv_to) { REQUIRE(recv(socket_with(TEXT), room_for(10), unknown(GENEROUS), 0) == 10); /* recv_to */ }
SCENARIO(pread_to) { REQUIRE(pread(fileno(file_with(TEXT)), room_for(8), unknown(GENEROUS), 2) == 8); /* pread_to */ }
SCENARIO(fread_to) { REQUIRE(fread(room_for(10), 3, unknown(GENEROUS), file_with(TEXT)) == 3); /* fread_to */ }
SCENARIO(fgets_to) { char *line = fgets(room_for(11), (int)unknown(GENEROUS), file_with(TEXT)); REQUIRE(line && !strcmp(line, TEXT)); /* fgets_to */ }
SCENARIO(write_from) { REQUIRE(write(fileno(file_with("")), text(), unknown(11)) == 11); /* write_from */ }
SCENARIO(fwrite_from) { REQUIRE(fwrite(text(), 1, unknown(11), file_with("")) == 11); /* fwrite_from */ }
/* clang-format on */
/* NOLINTEND(bugprone-not-null-terminated-result) */

SCENARIO(unreached_sizes)
{
    char *unterminated = memcpy(room_for(3), source(), unknown(3));
    REQUIRE(memcmp(unterminated, opaque("0x23456789"), unknown(10)) < 0);
    REQUIRE(snprintf(ample, unknown(sizeof ample), "%.3s|%.*s", unterminated, 2, unterminated) ==
            6);
    REQUIRE(sprintf(ample, "%2$.3s%1$d", 7, unterminated) == 4 && strcmp(ample, "0127") == 0);
    REQUIRE(strnlen(unterminated, unknown(3)) == 3);
    REQUIRE(strncpy(ample, unterminated, unknown(3)) == ample);
    REQUIRE(memcpy(unterminated + 3, source(), unknown(0)) == unterminated + 3);
    REQUIRE(memcpy(unterminated, opaque(unterminated), unknown(3)) == unterminated);
    REQUIRE(snprintf(NULL, unknown(0), "%s%d", source(), 1) == 11);
}

SCENARIO(before_start)
{
    memset((char *)room_for(8) - 2, 0, unknown(4)); /* before start */
}

SCENARIO(into_freed)
{
    char *block = malloc(32);
    char *stale = opaque(block);
    free(block);
    for (int i = 0; i < 3; i++)
        strcpy(stale, source()); /* into freed */
}

SCENARIO(overlap)
{
    char *block = room_for(32);
    memcpy(opaque(block + 4), block, unknown(8)); /* overlap */
}

SCENARIO(member)
{
    struct person {
        char name[8];
        int age;
        char rest[1];
    } *person = room_for(sizeof *person + 32);
    strcpy(person->rest, source());
    strcpy(person->name, source()); /* member */
}
