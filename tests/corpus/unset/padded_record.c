/* Saves a record that has padding. Bug: its total is printed before it is set. */
#include <stdio.h>

struct record {
    char grade;
    long total;
};

int main(void)
{
    struct record record; /* origin */
    record.grade = 'A';
#ifdef FIXED
    record.total = 7;
#endif
    fprintf(stdout, "%ld\n", record.total); /* bug */
    record.total = 7;
    return fwrite(&record, sizeof record, 1, stdout) != 1;
}
