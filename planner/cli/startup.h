/* A small packing takes a few milliseconds, so what the process costs to start shows in its time.
 */
#ifndef PLANNER_CLI_STARTUP_H
#define PLANNER_CLI_STARTUP_H

/* Asks that the heap grow in huge pages: one fault then does the work of hundreds. Only advice. */
void cli_prefer_huge_pages(void);

/* Stands in for ICU's ucnv_open, and knows no encoding: see cmake/parts/quick_start.cmake. */
void *cli_open_no_converter(const char *encoding, int *error);

#endif
