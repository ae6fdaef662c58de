#include "pipeline.h"

#include <string.h>

static struct record *reverse(const struct record *input, record_maker *make)
{
    struct record *output = make(input->size);
    for (size_t i = 0; i < input->size; i++)
        output->bytes[i] = input->bytes[input->size - 1 - i];
    return output;
}

static struct record *accumulate(const struct record *input, record_maker *make)
{
    struct record *output = make(input->size);
    unsigned char sum = 0;
    for (size_t i = 0; i < input->size; i++)
        output->bytes[i] = sum += input->bytes[i];
    return output;
}

static struct record *rotate(const struct record *input, record_maker *make)
{
    struct record *output = make(input->size);
    memcpy(output->bytes, input->bytes + 1, input->size - 1);
    output->bytes[input->size - 1] = input->bytes[0];
    return output;
}

stage *choose_stage(unsigned choice)
{
    static stage *const stages[] = {reverse, accumulate, rotate};
    return stages[choice % (sizeof stages / sizeof *stages)];
}
