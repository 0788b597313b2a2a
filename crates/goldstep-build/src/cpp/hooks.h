// Included ahead of everything, Verilator's own runtime too. It keeps a design from ending
// the process or printing past the test runner.
#ifndef GOLDSTEP_HOOKS_H
#define GOLDSTEP_HOOKS_H

#include <cstdio>

#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_STOP_MAYBE
#define VL_USER_FATAL
#define VL_USER_WARN
// Verilator 5.006 calls this without declaring it.
void vl_stop_maybe(const char* file, int line, const char* hier, bool maybe);
// Time comes from the context, so sc_time_stamp() need not exist (verilator#3978).
#define VL_TIME_CONTEXT

int gs_printf(const char* format, ...);
#define VL_PRINTF gs_printf

FILE* gs_open_memory_file(const char* path, const char* mode);

#endif
