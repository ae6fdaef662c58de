/* Checks a request. Bug: the error path frees a path that the caller frees again. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct request {
    char *path;
};

static int check(struct request *request)
{
    if (strstr(request->path, "..")) {
        free(request->path);
        return 403;
    }
    return 200;
}

int main(void)
{
    struct request request = {strdup("/files/../secret")};
    if (!request.path)
        return 1;
    printf("status %d\n", check(&request));
    free(request.path);
    return 0;
}
