/* A checkpoint around each cmocka test fails the one test that leaks, and names the line. */
#include <memdebug/memdebug.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

struct queue {
    char *jobs[8];
    size_t count;
};

static void queue_add(struct queue *queue, const char *job)
{
    queue->jobs[queue->count++] = strdup(job);
}

static void queue_drop_last(struct queue *queue)
{
    free(queue->jobs[--queue->count]);
}

/* The bug: the jobs are forgotten, not freed. */
static void queue_clear(struct queue *queue)
{
    queue->count = 0;
}

static struct queue queue;

static void test_add(void **state)
{
    (void)state;
    queue_add(&queue, "print");
    assert_string_equal(queue.jobs[0], "print");
    queue_drop_last(&queue);
}

static void test_clear(void **state)
{
    (void)state;
    queue_add(&queue, "print");
    queue_add(&queue, "backup");
    queue_clear(&queue);
    assert_int_equal(queue.count, 0);
}

static void test_drop(void **state)
{
    (void)state;
    queue_add(&queue, "mail");
    queue_drop_last(&queue);
    assert_int_equal(queue.count, 0);
}

static int set_checkpoint(void **state)
{
    (void)state;
    memdebug_checkpoint();
    return 0;
}

static int fail_if_blocks_remain(void **state)
{
    (void)state;
    return memdebug_report_since_checkpoint(__FILE__, __LINE__) == 0 ? 0 : -1;
}

#define LEAK_CHECKED(test)                                                                         \
    cmocka_unit_test_setup_teardown(test, set_checkpoint, fail_if_blocks_remain)

int main(void)
{
    const struct CMUnitTest tests[] = {LEAK_CHECKED(test_add), LEAK_CHECKED(test_clear),
                                       LEAK_CHECKED(test_drop)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
