/* Each function makes a good access, and then what looks like the same one but is not. */
#include <stdlib.h>

struct item {
    struct item *next;
    long value;
    char row[8];
};

static volatile long sink;
static struct item *current;

#define CASE(name) __attribute__((noinline)) static void name(struct item *good, struct item *gone)

CASE(assigned)
{
    long sum = good->value;
    good = gone;
    sink = sum + good->value; /* wrong */
}

CASE(assigned_through_pointer)
{
    struct item **where = &good;
    long sum = good->value;
    *where = gone;
    sink = sum + good->value; /* wrong */
}

CASE(link_changed)
{
    struct item *same = good;
    good->next = good;
    long sum = good->next->value;
    same->next = gone;
    sink = sum + good->next->value; /* wrong */
}

CASE(global_changed)
{
    current = good;
    long sum = current->value;
    current = gone;
    sink = sum + current->value; /* wrong */
}

CASE(index_changed)
{
    int i = gone ? 7 : 0;
    long sum = good->next[0].value + (unsigned char)((char *)good)[16 + i];
    i++;
    sink = sum + (unsigned char)((char *)good)[16 + i]; /* wrong */
}

CASE(only_on_one_branch)
{
    long sum = 0;
    if (!good)
        sum = gone->value;
    sum += !good && gone->value;
    sum += good ? 0 : gone->value;
    sink = sum + gone->value; /* wrong */
}

CASE(skipped_by_break)
{
    long sum = 0;
    do {
        if (good)
            break;
        sum = gone->value;
    } while (0);
    sink = sum + gone->value; /* wrong */
}

CASE(skipped_by_goto)
{
    long sum = 0;
    if (good)
        goto later;
    sum = gone->value;
later:
    sink = sum + gone->value; /* wrong */
}

CASE(skipped_by_case)
{
    long sum = 0;
    switch ((int)(good != NULL)) {
    case 0:
        sum = gone->value;
        /* fall through */
    default:
        sum += gone->value; /* wrong */
    }
    sink = sum;
}

CASE(changed_later_in_loop)
{
    long sum = good->value;
    for (int i = 0; i < 2; i++) {
        sum += good->value; /* wrong */
        good = gone;
    }
    sink = sum;
}

CASE(hidden_by_inner_name)
{
    long sum = good->value;
    {
        struct item *good = gone; /* NOLINT(clang-diagnostic-shadow) */
        sum += good->value;       /* wrong */
    }
    sink = sum;
}

CASE(copy_changed)
{
    struct item whole = *good;
    struct item *copy = good;
    struct item *local = &whole;
    long sum = copy->value + local->value;
    copy = local = gone;
    sum += copy->value;         /* wrong */
    sink = sum + local->row[0]; /* wrong */
}

CASE(copy_of_another_type)
{
    long *number = &good->value + (gone != NULL);
    long sum = (*number)++;
    struct item *copy = (void *)number;
    sink = sum + copy->value; /* wrong */
}

CASE(word_then_write)
{
    long *word = malloc(gone ? 4 : 8);
    long sum = *word & (good == NULL);
    *word = sum; /* wrong */
    free(word);
}

CASE(freed_between)
{
    long sum = good->value + (gone == NULL);
    if (gone)
        free(good);
    sink = sum + good->value; /* wrong */
}

int main(void)
{
    static void (*const volatile cases[])(struct item *, struct item *) = {assigned,
                                                                           assigned_through_pointer,
                                                                           link_changed,
                                                                           global_changed,
                                                                           index_changed,
                                                                           only_on_one_branch,
                                                                           skipped_by_break,
                                                                           skipped_by_goto,
                                                                           skipped_by_case,
                                                                           changed_later_in_loop,
                                                                           hidden_by_inner_name,
                                                                           copy_changed,
                                                                           copy_of_another_type,
                                                                           word_then_write,
                                                                           freed_between};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct item *good = calloc(1, sizeof *good);
        struct item *gone = calloc(1, sizeof *gone);
        good->next = good;
        free(gone);
        cases[i](good, gone);
        if (cases[i] != freed_between)
            free(good);
    }
    return 0;
}
