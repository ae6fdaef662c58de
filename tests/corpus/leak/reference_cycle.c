/* Counts references between a parent and its child. Bug: each keeps the other alive. */
#include <stdlib.h>

struct widget {
    int references;
    struct widget *held;
};

static void release(struct widget *widget)
{
    if (!widget || --widget->references > 0)
        return;
    release(widget->held);
    free(widget);
}

static void show_dialog(void)
{
    struct widget *widgets[2];
    for (int i = 0; i < 2; i++)
        widgets[i] = calloc(1, sizeof **widgets); /* bug */
    *widgets[0] = (struct widget){1, widgets[1]};
    widgets[1]->references = 1;
#ifndef FIXED
    widgets[1]->held = widgets[0];
    widgets[0]->references++;
#endif
    release(widgets[0]);
}

int main(void)
{
    for (int i = 0; i < 3; i++)
        show_dialog();
    return 0;
}
