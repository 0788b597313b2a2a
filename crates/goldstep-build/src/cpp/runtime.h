/* The C functions that all designs share. The goldstep crate's ffi.rs is the other side.
   No includes, so that bindgen needs no system headers. */
#ifndef GOLDSTEP_RUNTIME_H
#define GOLDSTEP_RUNTIME_H

#ifdef __cplusplus
extern "C" {
#endif

typedef unsigned long long gs_word;

void gs_destroy(void* sim);
/* Runs final blocks, and writes coverage unless the path is null. Returns status flags. */
unsigned gs_finish(void* sim, const char* coverage);
/* Like a design's own eval, but always through Verilator's public eval(). */
unsigned gs_eval_plain(void* sim, gs_word* frame);
/* In picoseconds; all ones for never. */
gs_word gs_next_event(void* sim);
gs_word gs_state_size(void* sim);
void gs_save(void* sim, unsigned char* state);
void gs_restore(void* sim, const unsigned char* state);
/* 0 opens, 1 makes the next dump a full one, 2 closes. While open, each evaluation is dumped
   under its number. */
void gs_trace(void* sim, unsigned command);
/* 0 is printed text, 1 the record of a stop, 2 trace text. Valid until the next call. */
const unsigned char* gs_take(void* sim, unsigned text, gs_word* size);
/* `facts` has 21 entries: size, element size, width, writable, dimensions, and the low and
   high index of up to eight dimensions. Null if there is no such integer signal. */
unsigned char* gs_find(void* sim, const char* scope, const char* name, long long* facts);

#ifdef __cplusplus
}
#endif

#endif
