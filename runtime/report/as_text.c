#include "report/as_text.h"

#include "base/options.h"
#include "heap/block.h"
#include "os/file.h"
#include "os/process.h"
#include "report/leak_details.h"
#include "report/output.h"
#include "report/sources.h"
#include "report/wording.h"

#include <string.h>

#define BOLD "\033[1m"
#define RED "\033[1;31m"
#define CYAN "\033[1;36m"
#define PLAIN "\033[0m"

enum {
    LONGEST_QUOTE = 200
};

static char buffer[64 * KIB];
static struct text out;
static bool colored;

static void begin(void)
{
    out = TEXT_IN(buffer);
    colored = mdbg_log_wants_color();
}

static void add_style(const char *style)
{
    mdbg_text_add(&out, "%s", colored ? style : "");
}

static void add_string(const char *string)
{
    mdbg_text_add_printable(&out, mdbg_slice(string));
}

static void add_location(struct location location)
{
    if (location.file) {
        add_string(location.file);
        mdbg_text_add(&out, ":%d", location.line);
    } else if (location.offset != 0) {
        add_string(location.module ? mdbg_base_name(location.module) : "");
        mdbg_text_add(&out, "%s0x%lx", location.module ? "+" : "", location.offset);
    } else {
        add_string(mdbg_base_name(mdbg_program_path()));
    }
}

static void add_label(struct location location, const char *label, const char *color)
{
    add_style(BOLD);
    add_location(location);
    mdbg_text_add(&out, ": ");
    add_style(color);
    mdbg_text_add(&out, "%s:", label);
    add_style(PLAIN);
    mdbg_text_add(&out, " ");
}

static void add_quote(int number, struct slice line)
{
    if (number == 1)
        line = mdbg_slice_past_byte_order_mark(line);
    line.length -= line.length > 0 && line.data[line.length - 1] == '\r';
    mdbg_text_add(&out, "%5d | ", number);
    mdbg_text_add_printable(&out, (struct slice){line.data, min_size(line.length, LONGEST_QUOTE)});
    mdbg_text_add(&out, "%s\n", line.length > LONGEST_QUOTE ? " ..." : "");
}

static void quote_source(struct location location)
{
    static char path_buffer[PATH_CAPACITY];
    static char lines[16 * KIB];
    struct text path = TEXT_IN(path_buffer);
    struct line_reader reader;
    struct slice line;
    if (!location.file || !mdbg_find_source(location.file, &path) ||
        !mdbg_lines_open(&reader, path.data, lines, sizeof lines))
        return;
    /* memrewrite -i may have put two lines, the second being this, before the first. */
    mdbg_lines_next(&reader, &line);
    bool renumbered =
        mdbg_lines_next(&reader, &line) && mdbg_slice_is(mdbg_slice_trim(line), "#line 1");
    mdbg_lines_close(&reader);
    mdbg_lines_open(&reader, path.data, lines, sizeof lines);
    for (int number = renumbered ? -1 : 1;
         number <= location.line && mdbg_lines_next(&reader, &line); number++) {
        if (number == location.line)
            add_quote(number, line);
    }
    mdbg_lines_close(&reader);
}

static void add_stack(const struct frames *stack)
{
    for (size_t i = 0; i < stack->count; i++) {
        const struct location *frame = &stack->items[i];
        mdbg_text_add(&out, "    #%zu ", i);
        if (frame->function) {
            add_string(frame->function);
            mdbg_text_add(&out, " at ");
        }
        add_location(*frame);
        mdbg_text_add(&out, "\n");
    }
}

enum damage_row {
    ROW_OFFSETS,
    ROW_BYTES,
    ROW_MARKS
};

static void add_damage_row(const struct finding *finding, enum damage_row row)
{
    static const char *const titles[] = {"offset", "bytes", ""};
    const struct damage *damage = &finding->damage;
    mdbg_text_add(&out, "  %-6s ", titles[row]);
    for (size_t i = 0; i < damage->window_length; i++) {
        ptrdiff_t offset = damage->window_offset + (ptrdiff_t)i;
        bool changed =
            damage->expected[i] != PROGRAM_BYTE && damage->expected[i] != damage->bytes[i];
        char number_buffer[24];
        char byte_buffer[4];
        struct text number = TEXT_IN(number_buffer);
        struct text byte = TEXT_IN(byte_buffer);
        mdbg_text_add(&number, "%2td", offset);
        mdbg_text_add(&byte, "%02x", damage->bytes[i]);
        const char *cells[] = {number.data, byte.data, changed ? "^^" : ""};
        if (i > 0 && (offset == 0 || offset == (ptrdiff_t)finding->block.size))
            mdbg_text_add(&out, row == ROW_MARKS ? "  " : " |");
        mdbg_text_add(&out, " %*s", (int)number.length, cells[row]);
    }
    while (out.data[out.length - 1] == ' ')
        out.length--;
}

static void add_damage(const struct finding *finding)
{
    const struct damage *damage = &finding->damage;
    int intact = damage->expected[damage->nearest - damage->window_offset];
    add_damage_row(finding, ROW_OFFSETS);
    mdbg_text_add(&out, "\n");
    add_damage_row(finding, ROW_BYTES);
    if (finding->block.series >= SERIES_CHUNK)
        mdbg_text_add(&out, "     (offset %td was %02x)\n", damage->nearest, intact);
    else
        mdbg_text_add(&out, "     (an intact %s byte is %02x)\n",
                      finding->block.freed ? "freed" : "guard", intact);
    add_style(RED);
    add_damage_row(finding, ROW_MARKS);
    add_style(PLAIN);
    mdbg_text_add(&out, "\n");
}

static void add_help(const char *words, const char *more)
{
    add_style(BOLD);
    mdbg_text_add(&out, "help:");
    add_style(PLAIN);
    mdbg_text_add(&out, " %s", words);
    add_string(more);
    mdbg_text_add(&out, "\n");
}

static void add_note(struct location location, const char *message)
{
    add_label(location, "note", CYAN);
    add_string(message);
    mdbg_text_add(&out, "\n");
}

static bool same_line(struct location a, struct location b)
{
    return a.file == b.file && a.line == b.line;
}

static void add_other_stacks(const struct leak_details *leak)
{
    if (!leak || !leak->stacks_differ)
        return;
    if (leak->shared_frames == 0)
        mdbg_text_add(&out, "    (no stack was kept for some of the blocks)\n");
    else
        mdbg_text_add(&out, "    (other blocks' stacks differ from #%zu on)\n",
                      leak->shared_frames);
}

static void add_notes(const struct explanation *explanation, bool late)
{
    struct location quoted = late ? (struct location){0} : explanation->location;
    for (const struct note *note = explanation->notes;
         note < explanation->notes + explanation->note_count; note++) {
        add_note(note->location, note->message);
        bool is_moment = strcmp(note->role, "intact") == 0 || strcmp(note->role, "unwritten") == 0;
        if (!is_moment && !same_line(note->location, quoted)) {
            quote_source(note->location);
            quoted = note->location;
        }
        if (strcmp(note->role, "found") == 0)
            add_stack(&explanation->stack);
        else if (note->stack.count > 1 || mdbg_options.stack > 0)
            add_stack(&note->stack);
        if (strcmp(note->role, "allocated") == 0)
            add_other_stacks(explanation->finding->leak);
    }
}

void mdbg_print_explanation(const struct explanation *explanation)
{
    const struct finding *finding = explanation->finding;
    bool late = found_after_the_fact(finding);
    begin();
    add_label(explanation->location, "error", RED);
    add_string(explanation->message);
    mdbg_text_add(&out, " [%s]\n", explanation->kind);
    /* Where old damage came to light is shown by its note, lest it pass for the faulty write. */
    if (!late) {
        quote_source(explanation->location);
        add_stack(&explanation->stack);
    }
    add_notes(explanation, late);
    if (late)
        add_damage(finding);
    if (finding->block.address != 0 && finding->fault != FAULT_LEAK)
        mdbg_text_add(&out, "  the %s is at 0x%lx\n", mdbg_noun_of(&finding->block),
                      finding->block.address);
    if (mdbg_is_forked_child()) {
        mdbg_text_add(&out, "  in ");
        mdbg_word_process(&out);
        mdbg_text_add(&out, "\n");
    }
    if (explanation->advice[0] != '\0')
        add_help("", explanation->advice);
    if (explanation->rerun[0] != '\0' && !finding->more_follow)
        add_help(late ? "to stop at the write, run: " : "for the allocation stack, run: ",
                 explanation->rerun);
    mdbg_log(text_slice(&out));
}

void mdbg_print_help(const char *words, const char *command)
{
    begin();
    add_help(words, command);
    mdbg_log(text_slice(&out));
}

void mdbg_print_note(struct location location, const char *message, const struct frames *stack)
{
    begin();
    add_note(location, message);
    quote_source(location);
    if (stack)
        add_stack(stack);
    mdbg_log(text_slice(&out));
}
