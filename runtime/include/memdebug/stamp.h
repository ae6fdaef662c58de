/* What `memrewrite --cc` adds to a run of the preprocessor alone. Programs have no need of it.
 *
 * A compiler cache in front of the launcher knows an object by that run's output, so a line marker
 * there names the settings. Some come from the environment, which ccache's direct mode cannot see;
 * it leaves that mode when a file mentions __TIME__, as this one now has. */
#ifdef MEMDEBUG_STAMP
#line 1 MEMDEBUG_STAMP
#undef MEMDEBUG_STAMP
#endif
