/* A program in two files, pipeline.c and pipeline_queue.c, and its library, pipeline_stages.c. */
#ifndef PIPELINE_H
#define PIPELINE_H

#include <stddef.h>

struct record {
    struct record *next;
    size_t size;
    unsigned char bytes[];
};

struct queue {
    struct record *first;
    struct record *last;
};

void queue_add(struct queue *queue, struct record *record);
struct record *queue_take(struct queue *queue);

typedef struct record *record_maker(size_t size);
/* Returns a new record, which it gets from MAKE. */
typedef struct record *stage(const struct record *input, record_maker *make);

stage *choose_stage(unsigned choice);

#endif
