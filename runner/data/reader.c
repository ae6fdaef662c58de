#include "data/reader.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_LINE = 16 << 20,
    MOST_WARNINGS = 10
};

static const char RECORD_START[] = "{\"memdebug\":";

struct reader {
    FILE *in;
    const char *name;
    char *line;
    size_t capacity;
    size_t length;
    size_t line_number;
    size_t damaged_lines;
    bool recognised;
};

/* Turns CR LF and a lone CR into LF. */
static int next_byte(FILE *in)
{
    int byte = getc_unlocked(in);
    if (byte != '\r')
        return byte;
    byte = getc_unlocked(in);
    if (byte != '\n')
        ungetc(byte, in);
    return '\n';
}

/* A line that is too long comes in pieces, so that endless input cannot exhaust memory. */
static bool next_line(struct reader *reader)
{
    int byte = 0;
    reader->length = 0;
    while (byte != '\n' && reader->length < LONGEST_LINE && (byte = next_byte(reader->in)) != EOF) {
        reader->line[reader->length++] = (char)byte;
        if (reader->length == reader->capacity) {
            reader->capacity *= 2;
            reader->line = reallocate(reader->line, reader->capacity);
        }
    }
    reader->line[reader->length] = '\0';
    reader->line_number++;
    return reader->length > 0;
}

/* For a line that some tool saved in a legacy encoding: spells its bytes as the runtime would. */
static char *with_bytes_spelt_out(const char *text, const char *end)
{
    struct builder builder;
    FILE *out = builder_open(&builder);
    for (const char *at = text; at < end; at++)
        fprintf(out, (unsigned char)*at < 0x80 ? "%c" : "\\\\x%02x", (unsigned char)*at);
    return builder_finish(&builder);
}

static json_t *parse(const char *text, const char *end)
{
    json_error_t error;
    json_t *value = json_loadb(text, (size_t)(end - text), 0, &error);
    if (value)
        return value;
    /* A size such as (size_t)-1 does not fit Jansson's integers. */
    if (json_error_code(&error) == json_error_numeric_overflow)
        return json_loadb(text, (size_t)(end - text), JSON_DECODE_INT_AS_REAL, NULL);
    if (json_error_code(&error) == json_error_invalid_utf8) {
        char *spelt = with_bytes_spelt_out(text, end);
        value = json_loads(spelt, 0, NULL);
        free(spelt);
    }
    return value;
}

/* When a writer is cut short, the next writer's record follows on the same line. */
static json_t *parse_last_record(const char *text, const char *end)
{
    const char *last = NULL;
    while ((text = memmem(text, (size_t)(end - text), RECORD_START, strlen(RECORD_START))))
        last = text++;
    return last ? parse(last, end) : NULL;
}

static bool starts_like_record(const char *text, const char *end)
{
    size_t length = (size_t)(end - text);
    return memcmp(text, RECORD_START,
                  length < strlen(RECORD_START) ? length : strlen(RECORD_START)) == 0;
}

static bool refuse_other_kind(const struct reader *reader)
{
    const char *line = reader->line;
    if (strncmp(line, "\xff\xfe", 2) == 0 || strncmp(line, "\xfe\xff", 2) == 0 ||
        (reader->length > 2 && (memcmp(line, "{\0", 2) == 0 || memcmp(line, "\0{", 2) == 0)))
        complain("%s: this is UTF-16 or UTF-32, and a findings file is UTF-8", reader->name);
    else
        complain("%s:%zu: not a findings file: expected JSON Lines as the report= option and "
                 "--report write them",
                 reader->name, reader->line_number);
    return false;
}

static void skip_damaged_line(struct reader *reader)
{
    bool last = reader->line[reader->length - 1] != '\n' && feof(reader->in);
    if (++reader->damaged_lines <= MOST_WARNINGS)
        warn("%s:%zu: skipped %s", reader->name, reader->line_number,
             last ? "the last line, which is truncated" : "a damaged record");
}

static bool check_version(const struct reader *reader, const json_t *record)
{
    long long version = get_count(record, "memdebug");
    if (version == 0)
        return refuse_other_kind(reader);
    if (version > FORMAT_VERSION)
        complain("%s:%zu: format version %lld is newer than version %d, which this memdebug "
                 "reads; use a newer memdebug",
                 reader->name, reader->line_number, version, FORMAT_VERSION);
    return version == FORMAT_VERSION;
}

static bool read_line(struct reader *reader, record_visitor *visit, void *context)
{
    const char *text = reader->line;
    const char *end = text + reader->length;
    if (strncmp(text, "\xef\xbb\xbf", 3) == 0)
        text += 3;
    text += strspn(text, " \t\n");
    if (text == end)
        return true;

    json_t *record = parse(text, end);
    if (!record && !reader->recognised && !starts_like_record(text, end))
        return refuse_other_kind(reader);
    reader->recognised = true;
    if (!record) {
        skip_damaged_line(reader);
        record = parse_last_record(text, end);
    }
    bool usable = !record || check_version(reader, record);
    if (record && usable)
        visit(record, context);
    json_decref(record);
    return usable;
}

bool read_stream(FILE *in, const char *name, record_visitor *visit, void *context)
{
    struct reader reader = {.in = in, .name = name, .line = allocate(BUFSIZ), .capacity = BUFSIZ};
    bool usable = true;
    while (usable && next_line(&reader))
        usable = read_line(&reader, visit, context);
    if (usable && ferror(in)) {
        complain("cannot read %s: %s", name, strerror(errno));
        usable = false;
    }
    if (reader.damaged_lines > MOST_WARNINGS)
        warn("%s: skipped %zu damaged records in all", name, reader.damaged_lines);
    free(reader.line);
    return usable;
}

bool read_file(const char *path, record_visitor *visit, void *context)
{
    FILE *in = fopen(path, "re");
    if (!in) {
        complain("cannot read %s: %s", path, strerror(errno));
        return false;
    }
    bool usable = read_stream(in, path, visit, context);
    fclose(in);
    return usable;
}
