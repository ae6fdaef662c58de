/* With an argument of 0, every index is the last one that is right. With 1, it is the first that is
 * wrong. A comment gives the kind and the words of each report. */
/* NOLINTBEGIN(clang-analyzer-*): the faults are deliberate */
#include <stdio.h>
#include <stdlib.h>

struct record {
    char name[6];
    short grid[2][3];
    unsigned bits : 3;
    int tail[2];
};

struct packet {
    int marker[1];
    char head[2];
    char rest[];
};

static struct {
    int before[4];
    struct record record;
    int after[4];
} kept;

static unsigned total;

static int same(int value)
{
    return value;
}

static void through(struct record *heap, struct record *local, struct record *fixed, int over)
{
    heap->name[5 + over] = 1;          /* heap: writes at index 6, past the end of the 6-byte */
    total += local->name[5 + over];    /* stack: local->name[5 + over] reads at index 6 */
    total += fixed->grid[1][2 + over]; /* static: the 12-byte array member grid of 6 elements */
    heap++->name[5 + over]++;          /* heap: array member name */
}

static void variables(int over, int rows)
{
    static const short squares[] = {0, 1, 4, 9};
    static _Thread_local int own[3];
    int numbers[4] = {0};
    int matrix[rows][rows + 1];
    int cube[2][3][4] = {{{0}}};
    struct record records[2] = {0};
    struct record record = {0};
    int next = 3 + over;
    total += squares[3 + over];            /* static: the 8-byte array squares of 4 elements */
    total += own[2 + over];                /* static: array own */
    total += numbers[-over];               /* stack: index -1, before the start of the 16-byte */
    total += numbers[next++];              /* stack: at index 4 */
    total += numbers[over ? 4 : 3 & next]; /* stack: at index 4 */
    matrix[rows - 1][rows] = 0;
    total += matrix[rows - 1][rows + over];    /* stack: array matrix of 6 elements */
    total += cube[1][2][3 + over];             /* stack: at index 24 */
    total += cube[1 + over][same(0)][same(0)]; /* stack: at index 2 */
    total += records[1 + over].bits;           /* stack: array records */
    total += record.tail[1 + over];            /* stack: array member tail */
    total += kept.record.name[5 + over];       /* static: array member name */
}

static void allowed(int one)
{
    int matrix[3][4] = {{0}};
    struct record records[2];
    struct packet *packet = calloc(1, sizeof *packet + 8);
    struct record *longer = calloc(1, sizeof *longer + sizeof(int));
    total += matrix[0][10 + one] + matrix[one][-one];
    total += (int)(&matrix[2 + one] - matrix) + (int)sizeof matrix[9 + one][0];
    total += records[1 + one].name != records[0].name;
    total += packet->marker[one] + packet->head[6 + one] + longer->tail[1 + one];
    free(packet);
    free(longer);
}

int main(int count, char **arguments)
{
    int over = arguments[1][0] - '0';
    struct record local = {0};
    struct record *heap = calloc(1, sizeof *heap);
    allowed(count - 1);
    through(heap, &local, &kept.record, over);
    variables(over, count);
    printf("%u\n", total);
    free(heap);
    return 0;
}
/* NOLINTEND(clang-analyzer-*) */
