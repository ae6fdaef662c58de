/* pipeline STEPS: passes 10,000 records round a queue, each time through a stage of its shared
 * library. It calls the stages through pointers, and they call back through one to allocate. */
#include "pipeline.h"

#include "bench.h"

#include <string.h>

enum {
    RECORDS = 10000
};

static struct record *make_record(size_t size)
{
    struct record *record = need(malloc(sizeof *record + size));
    record->size = size;
    return record;
}

int main(int argc, char **argv)
{
    size_t steps = number_argument(argc, argv, 1);
    struct queue queue = {0};
    uint64_t random = 1;
    for (size_t i = 0; i < RECORDS; i++) {
        struct record *record = make_record(small_size(&random));
        memset(record->bytes, (int)i, record->size);
        queue_add(&queue, record);
    }
    for (size_t i = 0; i < steps; i++) {
        struct record *input = queue_take(&queue);
        queue_add(&queue, choose_stage(next_random(&random))(input, make_record));
        free(input);
    }
    size_t sum = 0;
    for (struct record *record; (record = queue_take(&queue)); free(record))
        sum += record->bytes[0];
    printf("%zu\n", sum);
    return 0;
}
