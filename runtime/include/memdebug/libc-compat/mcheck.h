/* With -idirafter and this directory, <mcheck.h> exists on every C library. */
#include "../mcheck.h"
