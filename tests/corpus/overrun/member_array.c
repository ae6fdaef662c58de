/* Fills in an account. Bug: a long name runs out of its member and into the next. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct account {
    char name[12];
    int is_admin;
    long balance;
};

static void rename_account(struct account *account, const char *name)
{
#ifdef FIXED
    snprintf(account->name, sizeof account->name, "%s", name);
#else
    strcpy(account->name, name); /* bug */
#endif
}

int main(void)
{
    struct account *account = calloc(1, sizeof *account);
    rename_account(account, "backup-service");
    printf("admin: %d\n", account->is_admin);
    free(account);
    return 0;
}
