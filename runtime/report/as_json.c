#include "report/as_json.h"

#include "base/options.h"
#include "heap/intern.h"
#include "os/file.h"
#include "os/process.h"
#include "os/signals.h"
#include "report/leak_details.h"
#include "report/output.h"

enum {
    FORMAT_VERSION = 1
};

/* Three full stacks with long paths fit. */
static char buffer[MIB];
static struct text out;

static void add_key(const char *key)
{
    char last = out.data[out.length - 1];
    mdbg_text_add(&out, "%s", last == '{' || last == '[' ? "" : ",");
    if (key)
        mdbg_text_add(&out, "\"%s\":", key);
}

static void add_string(const char *key, const char *value)
{
    if (!value || value[0] == '\0')
        return;
    add_key(key);
    mdbg_text_add_json(&out, value);
}

static void add_number(const char *key, int64_t value)
{
    add_key(key);
    mdbg_text_add(&out, "%ld", value);
}

static void add_address(const char *key, uintptr_t value)
{
    add_key(key);
    mdbg_text_add(&out, "\"0x%lx\"", value);
}

/* The key is NULL inside an array. */
static void add_opening(const char *key, char bracket)
{
    add_key(key);
    mdbg_text_add(&out, "%c", bracket);
}

static void add_location(const char *key, struct location location)
{
    if (!location.file && location.offset == 0)
        return;
    add_opening(key, '{');
    add_string("file", location.file);
    if (location.file)
        add_number("line", location.line);
    add_string("function", location.function);
    add_string("module", location.module);
    if (location.offset != 0)
        add_address("offset", location.offset);
    mdbg_text_add(&out, "}");
}

static void add_stack(const struct frames *stack)
{
    if (stack->count == 0)
        return;
    add_opening("stack", '[');
    for (size_t i = 0; i < stack->count; i++)
        add_location(NULL, stack->items[i]);
    mdbg_text_add(&out, "]");
}

static void add_site(const struct site *site)
{
    add_location("location", mdbg_location_of_site(site));
    if (site->key.via)
        add_location("via", mdbg_location_of_site(site->key.via));
}

static void open_record(const char *type)
{
    out = TEXT_IN(buffer);
    mdbg_text_add(&out, "{\"memdebug\":%d,\"record\":\"%s\",\"pid\":%d", FORMAT_VERSION, type,
                  mdbg_process_id());
}

static void write_record(void)
{
    static int last_error;
    mdbg_text_add(&out, "}\n");
    if (mdbg_text_full(&out)) {
        mdbg_alert("a record is too long for the findings file");
        return;
    }
    int descriptor = mdbg_open_named(mdbg_options.report, OPEN_APPEND);
    int error = descriptor < 0 ? descriptor : mdbg_write_all(descriptor, text_slice(&out));
    mdbg_close_named(descriptor);
    if (error < 0 && error != last_error)
        mdbg_alert("cannot write to the findings file '%s': %s", mdbg_options.report,
                   mdbg_error_text(error));
    last_error = error;
}

void mdbg_record_start(void)
{
    static uint64_t started_in;
    struct slice name = mdbg_slice(mdbg_options.report);
    uint64_t file_and_process = mdbg_hash(name.data, name.length) + (uint64_t)mdbg_process_id();
    lock_take(&mdbg_report_lock);
    if (name.length > 0 && started_in != file_and_process) {
        started_in = file_and_process;
        open_record("start");
        add_string("program", mdbg_program_path());
        add_string("directory", mdbg_start_directory());
        write_record();
    }
    lock_release(&mdbg_report_lock);
}

static bool begin(const char *type)
{
    if (mdbg_options.report[0] == '\0')
        return false;
    lock_take(&mdbg_report_lock);
    mdbg_record_start();
    open_record(type);
    return true;
}

static void finish(void)
{
    write_record();
    lock_release(&mdbg_report_lock);
}

static void add_notes(const struct explanation *explanation)
{
    add_opening("notes", '[');
    for (const struct note *note = explanation->notes;
         note < explanation->notes + explanation->note_count; note++) {
        add_opening(NULL, '{');
        add_string("role", note->role);
        add_string("message", note->message);
        add_location("location", note->location);
        add_stack(&note->stack);
        mdbg_text_add(&out, "}");
    }
    mdbg_text_add(&out, "]");
}

static void add_block(const struct block_info *block)
{
    add_opening("block", '{');
    add_number("id", (int64_t)block->number);
    add_address("address", block->address);
    add_number("size", (int64_t)block->size);
    add_string("type", mdbg_site(block->allocated_at)->key.type);
    add_string("tag", mdbg_site(block->allocated_at)->key.tag);
    mdbg_text_add(&out, "}");
}

static void add_damage(const struct damage *damage)
{
    add_opening("damage", '{');
    add_number("offset", damage->window_offset);
    add_opening("bytes", '"');
    for (size_t i = 0; i < damage->window_length; i++)
        mdbg_text_add(&out, "%02x", damage->bytes[i]);
    mdbg_text_add(&out, "\"");
    add_opening("expected", '"');
    for (size_t i = 0; i < damage->window_length; i++) {
        if (damage->expected[i] == PROGRAM_BYTE)
            mdbg_text_add(&out, "..");
        else
            mdbg_text_add(&out, "%02x", damage->expected[i]);
    }
    mdbg_text_add(&out, "\"}");
}

static void add_hash(const char *key, uint64_t value)
{
    add_key(key);
    mdbg_text_add(&out, "\"%lx\"", value);
}

static void add_flag(const char *key, bool is_set)
{
    if (is_set)
        mdbg_text_add(&out, ",\"%s\":true", key);
}

static void add_suspicion(const struct unset_value *value)
{
    add_hash("use", value->key);
    add_number("turn", (int64_t)value->turn);
    add_number("fill", value->fill);
    add_number("origins", value->origins);
    add_flag("suppressed", value->is_suppressed);
}

void mdbg_record_sighting(const struct sighting *sighting)
{
    if (!begin("sighting"))
        return;
    add_hash("use", sighting->use);
    add_number("size", sighting->size);
    add_flag("masked", sighting->is_masked);
    add_flag("in_bytes", sighting->is_in_bytes);
    add_flag("data", sighting->is_data);
    if (sighting->near_miss > 0)
        add_number("near_miss", sighting->near_miss);
    if (sighting->count > 0)
        add_number("count", (int64_t)sighting->count);
    if (sighting->turn > 0) {
        add_number("turn", (int64_t)sighting->turn);
        add_hash("trail", sighting->trail);
    }
    finish();
}

void mdbg_record_finding(const struct explanation *explanation)
{
    const struct finding *finding = explanation->finding;
    if (!begin(finding->fault == FAULT_UNSET_VALUE ? "suspect" : "finding"))
        return;
    if (finding->fault == FAULT_UNSET_VALUE)
        add_suspicion(&finding->unset);
    add_string("kind", explanation->kind);
    add_string("message", explanation->message);
    add_location("location", explanation->location);
    add_notes(explanation);
    add_stack(&explanation->stack);
    if (finding->block.address != 0)
        add_block(&finding->block);
    if (finding->access.kind != ACCESS_UNKNOWN)
        add_string("access", finding->access.kind == ACCESS_READ ? "read" : "write");
    if (found_after_the_fact(finding)) {
        mdbg_text_add(&out, ",\"late\":true");
        add_string("during", finding->during);
        add_damage(&finding->damage);
    }
    if (finding->fault == FAULT_LEAK) {
        add_number("blocks", (int64_t)finding->leaked_blocks);
        add_number("bytes", (int64_t)finding->leaked_bytes);
    }
    if (finding->leak && finding->leak->indirect.blocks > 0) {
        add_number("indirect_blocks", (int64_t)finding->leak->indirect.blocks);
        add_number("indirect_bytes", (int64_t)finding->leak->indirect.bytes);
    }
    if (finding->leak && finding->leak->stacks_differ)
        add_number("shared_frames", (int64_t)finding->leak->shared_frames);
    add_string("help", explanation->advice);
    add_string("pinpoint", explanation->pinpoint);
    add_string("rerun", explanation->rerun);
    finish();
}

void mdbg_record_crash(const struct explanation *explanation)
{
    if (!begin("crash"))
        return;
    add_string("signal", mdbg_signal_name(explanation->finding->signal));
    add_string("message", explanation->message);
    if (explanation->finding->access.kind != ACCESS_UNKNOWN ||
        explanation->finding->access.address != 0)
        add_address("address", explanation->finding->access.address);
    add_location("location", explanation->location);
    add_stack(&explanation->stack);
    finish();
}

void mdbg_record_unchecked(const char *what, const char *reason)
{
    if (!begin("unchecked"))
        return;
    add_string("what", what);
    add_string("reason", reason);
    finish();
}

void mdbg_record_notice(const char *message)
{
    if (!begin("notice"))
        return;
    add_string("message", message);
    finish();
}

void mdbg_record_panic(const char *message, uint32_t site)
{
    if (!begin("panic"))
        return;
    add_string("message", message);
    add_site(mdbg_site(site));
    finish();
}

void mdbg_record_injected(uint32_t site, size_t size, const struct backtrace *trace)
{
    static struct frames stack;
    if (!begin("injected"))
        return;
    mdbg_frames_of(trace->addresses, trace->count, &stack);
    add_site(mdbg_site(site));
    add_number("size", (int64_t)min_size(size, INT64_MAX));
    add_stack(&stack);
    finish();
}

void mdbg_record_site(uint32_t site, uint64_t allocations, uint64_t bytes, const char *select)
{
    if (!begin("site"))
        return;
    add_site(mdbg_site(site));
    add_string("type", mdbg_site(site)->key.type);
    add_number("allocations", (int64_t)allocations);
    add_number("bytes", (int64_t)min_size(bytes, INT64_MAX));
    add_string("select", select);
    finish();
}

void mdbg_record_heap(uint64_t allocations, uint64_t milliseconds, int64_t blocks, int64_t bytes)
{
    if (!begin("heap"))
        return;
    add_number("allocations", (int64_t)allocations);
    add_number("milliseconds", (int64_t)milliseconds);
    add_number("blocks", blocks);
    add_number("bytes", bytes);
    finish();
}
