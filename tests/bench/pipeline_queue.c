#include "pipeline.h"

void queue_add(struct queue *queue, struct record *record)
{
    record->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = record;
    queue->last = record;
}

struct record *queue_take(struct queue *queue)
{
    struct record *record = queue->first;
    if (record)
        queue->first = record->next;
    return record;
}
