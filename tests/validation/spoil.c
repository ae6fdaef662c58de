#include "others.h"

#ifndef NAME
#define NAME spoil_prebuilt
#endif

void NAME(char *target)
{
    *target = 1;
}
