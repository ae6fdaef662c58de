target_sources(memdebug_objects PRIVATE
  ckalloc.c
  mcheck.c
  memory_command.c
  mtrace.c
  start.c
  tcl_heap.c
)
