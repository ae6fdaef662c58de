#include "report/wording.h"

#include "heap/block.h"
#include "os/process.h"
#include "report/leak_details.h"

#include <memdebug/values.h>
#include <string.h>

static const char *const kinds[] = {[FAULT_HIGH_GUARD] = "heap-overflow",
                                    [FAULT_LOW_GUARD] = "heap-underflow",
                                    [FAULT_FREED_WRITTEN] = "use-after-free",
                                    [FAULT_CLOSED_WRITTEN] = "pool-misuse",
                                    [FAULT_PAST_END] = "heap-overflow",
                                    [FAULT_BEFORE_START] = "heap-underflow",
                                    [FAULT_FREED_USED] = "use-after-free",
                                    [FAULT_CLOSED_USED] = "pool-misuse",
                                    [FAULT_STACK_ARRAY] = "stack-overflow",
                                    [FAULT_STATIC_ARRAY] = "static-overflow",
                                    [FAULT_HEAP_ARRAY] = "heap-overflow",
                                    [FAULT_OVERLAP] = "overlap",
                                    [FAULT_DOUBLE_FREE] = "double-free",
                                    [FAULT_FREE_INSIDE] = "invalid-free",
                                    [FAULT_FREE_STACK] = "invalid-free",
                                    [FAULT_FREE_STATIC] = "invalid-free",
                                    [FAULT_FREE_WILD] = "invalid-free",
                                    [FAULT_FREED_POINTER] = "use-after-free",
                                    [FAULT_GUARD_POINTER] = "heap-overflow",
                                    [FAULT_UNSET_POINTER] = "crash",
                                    [FAULT_POOL_UNKNOWN] = "pool-misuse",
                                    [FAULT_POOL_DUPLICATE] = "pool-misuse",
                                    [FAULT_CHUNK_UNKNOWN] = "invalid-free",
                                    [FAULT_CHUNK_OVERLAP] = "pool-misuse",
                                    [FAULT_CHUNK_SIZE] = "pool-misuse",
                                    [FAULT_UNSET_VALUE] = "uninitialised",
                                    [FAULT_LEAK] = "leak",
                                    [FAULT_CRASH] = "crash"};

const char *mdbg_kind_of(const struct finding *finding)
{
    return kinds[finding->fault];
}

bool mdbg_is_known_kind(const char *pattern)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (kinds[i] && mdbg_glob_matches(pattern, kinds[i]))
            return true;
    }
    return false;
}

const char *mdbg_noun_of(const struct block_info *block)
{
    static const char *const nouns[] = {[SERIES_LIBRARY] = "block",
                                        [SERIES_OWN] = "block",
                                        [SERIES_CHUNK] = "chunk",
                                        [SERIES_RANGE] = "closed range"};
    return nouns[block->series];
}

static const char *const prefixes[] = {
    [SERIES_LIBRARY] = "L", [SERIES_OWN] = "", [SERIES_CHUNK] = "C", [SERIES_RANGE] = "R"};

void mdbg_word_number(const struct block_info *block, struct text *text)
{
    mdbg_text_add(text, "%s%lu", prefixes[block->series], block->number);
}

enum block_series mdbg_series_of_prefix(char prefix)
{
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        if (prefixes[i][0] == prefix)
            return (enum block_series)i;
    }
    return SERIES_OWN;
}

static void add_type(const struct block_info *block, struct text *text)
{
    const char *type = mdbg_site(block->allocated_at)->key.type;
    if (type && strcmp(type, "char") != 0)
        mdbg_text_add(text, " of %s", type);
}

void mdbg_word_blocks(const struct finding *group, struct text *text)
{
    mdbg_text_add(text, "%zu %s%s", group->leaked_blocks, mdbg_noun_of(&group->block),
                  plural(group->leaked_blocks));
    add_type(&group->block, text);
}

static const char *article_for(size_t number)
{
    while (number >= 1000)
        number /= 1000;
    return number == 8 || number == 11 || number == 18 || number / 10 == 8 || number / 100 == 8
               ? "an"
               : "a";
}

/* "a freed 24-byte block of struct node" */
static void add_block(const struct block_info *block, struct text *text)
{
    mdbg_text_add(text, "%s %zu-byte %s", block->freed ? "a freed" : article_for(block->size),
                  block->size, mdbg_noun_of(block));
    add_type(block, text);
}

static void word_damage(const struct finding *finding, const char *title, const char *place,
                        struct text *text)
{
    const struct damage *damage = &finding->damage;
    mdbg_text_add(text, "%s: %s%zu byte%s overwritten %s ", title,
                  damage->open_ended ? "at least " : "", damage->count, plural(damage->count),
                  place);
    add_block(&finding->block, text);
    if (finding->during)
        mdbg_text_add(text, ", during this call of %s", finding->during);
}

/* "strcpy writes 11 bytes", "p->next reads 8 bytes", "read of 8 bytes" or "read" */
static void add_access(const struct access *access, struct text *text)
{
    static const char *const verbs[] = {
        [ACCESS_UNKNOWN] = "access", [ACCESS_READ] = "read", [ACCESS_WRITE] = "write"};
    const char *subject = access->function ? access->function : access->expression;
    if (subject)
        mdbg_text_add(text, "%s %ss", subject, verbs[access->kind]);
    else
        mdbg_text_add(text, "%s%s", verbs[access->kind], access->length > 0 ? " of" : "");
    if (subject || access->length > 0)
        mdbg_text_add(text, " %s%zu byte%s", access->at_least ? "at least " : "", access->length,
                      plural(access->length));
}

static void word_stray_access(const struct finding *finding, const char *place, struct text *text)
{
    ptrdiff_t offset = (ptrdiff_t)(finding->access.address - finding->block.address);
    add_access(&finding->access, text);
    if (offset != 0 || !finding->access.function)
        mdbg_text_add(text, " at offset %td", offset);
    mdbg_text_add(text, "%s ", place);
    add_block(&finding->block, text);
}

static void word_array_overflow(const struct access *access, struct text *text)
{
    add_access(access, text);
    mdbg_text_add(text, " into %s %zu-byte ", access->array ? "the" : article_for(access->room),
                  access->room);
    if (access->array)
        mdbg_text_add(text, "array member %s", access->array);
    else
        mdbg_text_add(text, "object");
}

/* "a[i] writes at index 4, past the end of the 16-byte array a of 4 elements" */
static void word_outside_array(const struct finding *finding, struct text *text)
{
    const struct array_info *array = &finding->array;
    const struct access *access = &finding->access;
    if (array->by_index && access->expression)
        mdbg_text_add(text, "%s %ss", access->expression,
                      access->kind == ACCESS_WRITE ? "write" : "read");
    else
        add_access(access, text);
    if (array->place != 0 || !access->function)
        mdbg_text_add(text, " at %s %td", array->by_index ? "index" : "offset", array->place);
    mdbg_text_add(text, ", %s the %zu-byte ",
                  array->place < 0 ? "before the start of" : "past the end of",
                  array->length * (array->by_index ? array->element_size : 1));
    if (array->name[0] == '\0')
        mdbg_text_add(text, "result of alloca");
    else
        mdbg_text_add(text, "array %s%s", array->is_member ? "member " : "", array->name);
    if (array->by_index && array->element_size > 1)
        mdbg_text_add(text, " of %zu element%s", array->length, plural(array->length));
}

static void word_overlap(const struct access *access, struct text *text)
{
    bool after = access->address > access->other;
    size_t distance = after ? access->address - access->other : access->other - access->address;
    mdbg_text_add(text, "%s's source and destination overlap", access->function);
    if (distance > 0)
        mdbg_text_add(text, ": the destination starts %zu byte%s %s the source", distance,
                      plural(distance), after ? "after" : "before");
}

static void word_interior_pointer(const struct finding *finding, struct text *text)
{
    const struct block_info *block = &finding->block;
    uintptr_t address = finding->access.address;
    size_t distance = address - block->address;
    const char *place = "inside";
    if (address < block->address) {
        distance = block->address - address;
        place = "before";
    } else if (distance >= block->size) {
        place = "from the start of";
    }
    mdbg_text_add(text, "%s of a pointer %zu byte%s %s ", finding->access.function, distance,
                  plural(distance), place);
    add_block(block, text);
}

static void word_bad_free(const struct finding *finding, struct text *text)
{
    const struct access *access = &finding->access;
    const char *whence = "which no allocator call returned";
    if (finding->fault == FAULT_FREE_STACK)
        whence = "which is on the stack";
    else if (finding->fault == FAULT_FREE_STATIC)
        whence = "which is static data or code";
    else if (finding->fault == FAULT_CHUNK_UNKNOWN)
        whence = "which is not the start of a live chunk of this pool";
    mdbg_text_add(text, "%s of the pointer 0x%lx, %s", access->function, access->address, whence);
}

static void word_fill_pointer(const struct finding *finding, const char *origin, struct text *text)
{
    mdbg_text_add(text, "crash on the pointer 0x%lx, which was read from %s",
                  finding->access.address, origin);
}

static void word_crash(const struct access *access, struct text *text)
{
    add_access(access, text);
    if (access->kind == ACCESS_UNKNOWN && access->address == 0)
        mdbg_text_add(text, " through a wild pointer");
    else if (access->address < 64 * KIB)
        mdbg_text_add(text, " at address 0x%lx, through a null pointer", access->address);
    else
        mdbg_text_add(text, " at address 0x%lx, which cannot be %s", access->address,
                      access->kind == ACCESS_WRITE ? "written" : "read");
}

static void word_pool_misuse(const struct finding *finding, struct text *text)
{
    const struct access *access = &finding->access;
    if (finding->fault == FAULT_POOL_UNKNOWN) {
        mdbg_text_add(text, "%s names the pool 0x%lx, which does not exist", access->function,
                      access->other);
    } else if (finding->fault == FAULT_POOL_DUPLICATE) {
        mdbg_text_add(text, "%s names the pool 0x%lx, which exists already", access->function,
                      access->other);
    } else {
        bool overlap = finding->fault == FAULT_CHUNK_OVERLAP;
        mdbg_text_add(text,
                      overlap ? "%s of %zu bytes overlaps " : "%s gives %zu bytes as the size of ",
                      access->function, access->length);
        add_block(&finding->block, text);
    }
}

static void word_unset_value(const struct finding *finding, struct text *text)
{
    static const char *const uses[] = {[MEMDEBUG_USE_CONDITION] = "a condition depends on",
                                       [MEMDEBUG_USE_SWITCH] = "a switch depends on",
                                       [MEMDEBUG_USE_INDEX] = "an index depends on",
                                       [MEMDEBUG_USE_POINTER] = "an address depends on",
                                       [MEMDEBUG_USE_UPDATE] = "an update starts from",
                                       [MEMDEBUG_USE_OUTPUT] = "output depends on"};
    const char *name = finding->access.expression;
    if (finding->unset.use >= MEMDEBUG_USE_STRING)
        mdbg_text_add(text, "%s uninitialised bytes, at offset %zu%s%s",
                      finding->unset.use == MEMDEBUG_USE_SEARCHED ? "a string has" : "output has",
                      finding->unset.offset, name ? " of " : "", name ? name : "");
    else
        mdbg_text_add(text, "%s %s%s", uses[finding->unset.use],
                      name ? "the uninitialised value of " : "an uninitialised value",
                      name ? name : "");
}

static void word_leak(const struct finding *finding, struct text *text)
{
    mdbg_text_add(text, "%zu byte%s %s in ", finding->leaked_bytes, plural(finding->leaked_bytes),
                  finding->reachable ? "never freed" : "leaked");
    mdbg_word_blocks(finding, text);
    if (!finding->leak)
        return;
    struct location caller = finding->leak->caller;
    if (caller.function)
        mdbg_text_add(text, ", by way of %s", caller.function);
    if (caller.function && caller.file)
        mdbg_text_add(text, " at %s:%d", mdbg_base_name(caller.file), caller.line);
    size_t more = finding->leak->indirect.bytes;
    if (more > 0)
        mdbg_text_add(text, ", and %zu more byte%s through %s", more, plural(more),
                      finding->leaked_blocks == 1 ? "it" : "them");
}

void mdbg_word_process(struct text *text)
{
    mdbg_text_add_printable(text, mdbg_slice(mdbg_base_name(mdbg_program_path())));
    if (mdbg_is_forked_child())
        mdbg_text_add(text, " (child process %d)", mdbg_process_id());
}

void mdbg_word_headline(const struct finding *finding, struct text *text)
{
    switch (finding->fault) {
    case FAULT_HIGH_GUARD:
        word_damage(finding, "high guard failed", "past the end of", text);
        break;
    case FAULT_LOW_GUARD:
        word_damage(finding, "low guard failed", "before the start of", text);
        break;
    case FAULT_FREED_WRITTEN:
        word_damage(finding, "write after free", "in", text);
        break;
    case FAULT_CLOSED_WRITTEN:
        word_damage(finding, "write to inaccessible memory", "in", text);
        break;
    case FAULT_PAST_END:
        word_stray_access(finding, ", past the end of", text);
        break;
    case FAULT_BEFORE_START:
        word_stray_access(finding, ", before the start of", text);
        break;
    case FAULT_FREED_USED:
    case FAULT_CLOSED_USED:
        word_stray_access(finding, " in", text);
        break;
    case FAULT_STACK_ARRAY:
    case FAULT_STATIC_ARRAY:
    case FAULT_HEAP_ARRAY:
        if (finding->array.name)
            word_outside_array(finding, text);
        else
            word_array_overflow(&finding->access, text);
        break;
    case FAULT_OVERLAP:
        word_overlap(&finding->access, text);
        break;
    case FAULT_DOUBLE_FREE:
        mdbg_text_add(text, "%s freed twice: %s of ", mdbg_noun_of(&finding->block),
                      finding->access.function);
        add_block(&finding->block, text);
        break;
    case FAULT_FREE_INSIDE:
        word_interior_pointer(finding, text);
        break;
    case FAULT_FREE_STACK:
    case FAULT_FREE_STATIC:
    case FAULT_FREE_WILD:
    case FAULT_CHUNK_UNKNOWN:
        word_bad_free(finding, text);
        break;
    case FAULT_FREED_POINTER:
        word_fill_pointer(finding, "a freed block", text);
        break;
    case FAULT_GUARD_POINTER:
        word_fill_pointer(finding, "a guard, outside its block", text);
        break;
    case FAULT_UNSET_POINTER:
        word_fill_pointer(finding, "uninitialised memory", text);
        break;
    case FAULT_CRASH:
        word_crash(&finding->access, text);
        break;
    case FAULT_UNSET_VALUE:
        word_unset_value(finding, text);
        break;
    case FAULT_LEAK:
        word_leak(finding, text);
        break;
    default:
        word_pool_misuse(finding, text);
    }
}

static bool is_stray_terminator(const struct finding *finding)
{
    const struct damage *damage = &finding->damage;
    return finding->fault == FAULT_HIGH_GUARD && damage->count == 1 &&
           damage->nearest == (ptrdiff_t)finding->block.size &&
           damage->bytes[damage->nearest - damage->window_offset] == 0;
}

static bool misses_terminator(const struct finding *finding)
{
    const struct access *access = &finding->access;
    return finding->fault == FAULT_PAST_END && access->kind == ACCESS_WRITE && access->function &&
           (mdbg_glob_matches("st?c??", access->function) || strstr(access->function, "printf")) &&
           access->address + access->length == finding->block.address + finding->block.size + 1;
}

static const char *advice_on_wild_pointer(uintptr_t pointer)
{
    switch (pointer == (pointer & 0xff) * (UINT64_MAX / 0xff) ? pointer & 0xff : 0) {
    case NEW_BYTE:
        return "these bytes fill new blocks; the pointer was never initialised";
    case FREED_BYTE:
        return "these bytes fill freed blocks; the pointer was read from one";
    case GUARD_BYTE:
        return "these bytes fill guards; the pointer was read from outside a block";
    default:
        return "";
    }
}

void mdbg_word_advice(const struct finding *finding, struct text *text)
{
    const char *advice = "";
    if (is_stray_terminator(finding))
        advice = "one zero just past the end is often a string terminator; if so, allocate one "
                 "more byte";
    else if (misses_terminator(finding))
        advice = "only the string's terminator does not fit; allocate one more byte";
    else if (finding->fault == FAULT_PAST_END && finding->access.at_least &&
             finding->access.kind == ACCESS_READ)
        advice = "the string has no terminator inside the block";
    else if (finding->fault == FAULT_OVERLAP && strstr(finding->access.function, "memcpy"))
        advice = "memmove allows the two to overlap";
    else if (finding->fault == FAULT_FREE_WILD)
        advice = advice_on_wild_pointer(finding->access.address);
    else if (finding->fault == FAULT_FREED_POINTER || finding->fault == FAULT_GUARD_POINTER)
        advice = "MEMDEBUG_OPTIONS=fence=after stops at the read and names the block";
    mdbg_text_add(text, "%s", advice);
}
