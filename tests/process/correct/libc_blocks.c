/* Blocks that pass between rewritten code and the C library, and blocks that the library keeps. */
#define _GNU_SOURCE
#include "../scenario.h"

#include <dirent.h>
#include <glob.h>
#include <iconv.h>
#include <locale.h>
#include <malloc.h>
#include <regex.h>
#include <search.h>
#include <time.h>
#include <wchar.h>

SCENARIO(we_free_what_libc_allocates)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    for (int i = 0; i < 2000; i++)
        fprintf(stream, "line %d\n", i);
    fclose(stream);
    free(opaque(realloc(text, size * 2)));
    free(getcwd(NULL, 0));
    REQUIRE(sscanf("word", "%ms", &text) == 1);
    free(text);

    struct dirent **entries;
    int count = scandir("/", &entries, NULL, alphasort);
    REQUIRE(count > 0);
    while (count > 0)
        free(entries[--count]);
    free(entries);
}

static int compare(const void *left, const void *right)
{
    return strcmp(left, right);
}

SCENARIO(libc_frees_and_grows_what_we_allocate)
{
    void *tree = NULL;
    tsearch(strdup("oak"), &tree, compare);
    tsearch(strdup("ash"), &tree, compare);
    tdestroy(tree, free);

    /* Through a pointer, the call is libc's own and not a rewritten one. */
    ssize_t (*volatile read_line)(char **, size_t *, FILE *) = getline;
    char input[] = "a line that is longer than the buffer\n";
    size_t capacity = 4;
    char *line = malloc(capacity);
    FILE *stream = fmemopen(input, strlen(input), "r");
    REQUIRE(read_line(&line, &capacity, stream) == (ssize_t)strlen(input));
    fclose(stream);
    free(line);
}

SCENARIO(blocks_that_libc_keeps)
{
    time_t now = time(NULL);
    setlocale(LC_ALL, "C.UTF-8");
    setenv("TZ", "UTC0", 1);
    setenv("TZ", "CET-1", 1);
    REQUIRE(localtime(&now) && strerror(12345));
    printf("%ls\n", L"wide");
}

SCENARIO(handles_that_are_never_closed)
{
    regex_t pattern;
    glob_t paths;
    FILE *file = fopen("/dev/zero", "r");
    DIR *directory = opendir("/");
    REQUIRE(file && fgetc(file) == 0);
    REQUIRE(directory && readdir(directory));
    REQUIRE(regcomp(&pattern, "a+b*", REG_EXTENDED) == 0);
    REQUIRE(glob("/*", 0, NULL, &paths) == 0);
    opaque(iconv_open("UTF-8", "UTF-8"));
    wipe_dead_frames();
}

SCENARIO(all_usable_bytes_are_usable)
{
    for (size_t size = 0; size < 300000; size += 1 + size / 3) {
        char *block = malloc(size);
        size_t usable = malloc_usable_size(block);
        REQUIRE(usable >= size);
        memset(opaque(block), 1, usable);
        free(block);
    }
}
