"""Loads ./library.so into a stock Python, trades blocks with it, and then does as told."""

import ctypes
import json
import sys
import threading


def declare(function, result, *parameters):
    function.restype, function.argtypes = result, parameters
    return function


pointer, size = ctypes.c_void_p, ctypes.c_size_t
library = ctypes.CDLL("./library.so")
make = declare(library.library_make, pointer, size)
release = declare(library.library_free, None, pointer)
# These two call malloc and free from inside the interpreter.
python_malloc = declare(ctypes.pythonapi.PyMem_RawMalloc, pointer, size)
python_free = declare(ctypes.pythonapi.PyMem_RawFree, None, pointer)


def trade():
    for count in range(1, 200):
        python_free(make(count))
        release(python_malloc(count))
        json.loads(json.dumps(["text" * count] * count))


thread = threading.Thread(target=trade)
thread.start()
trade()
thread.join()
python_malloc(4321)  # the host's own leak

if sys.argv[1] == "leak":
    library.library_leak()
elif sys.argv[1] == "overflow":
    block = make(20)
    ctypes.memset(block, 0, 21)
    release(block)
print("finished")
