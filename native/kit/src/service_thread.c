// pw.thread.proto.ThreadSnapshotService
#include "service.h"
#include "thread.h"

enum { NAME = 1, THREADS_PER_MESSAGE = 3 };
_Static_assert(THREADS_PER_MESSAGE * SNOUT_THREAD_BYTES <= SNOUT_PAYLOAD_BYTES,
               "SNOUT_NAME_BYTES is too large");

typedef struct {
  snout_writer* out;
  const snout_field* name;
  size_t first, visited, written;
} batch;

static bool add_to_batch(const snout_thread* thread, void* context) {
  batch* b = context;
  const bool is_wanted =
      !b->name->present || snout_field_is(b->name, thread->name, SNOUT_NAME_BYTES);
  if (b->visited++ >= b->first && is_wanted) {
    snout_thread now = *thread;
    // The running thread is the one that is here.
    const uintptr_t here = (uintptr_t)&now;
    if (here >= now.stack_end && here < now.stack_start) now.stack_pointer = here;
    snout_put_thread(b->out, &now, 0);
    b->written++;
  }
  return b->written < THREADS_PER_MESSAGE && b->visited < SNOUT_MAX_THREADS;
}

// Each message has a walk of its own, so that the kernel is not held up while one is sent.
static int get_peak_stack_usage(const snout_call* call, snout_bytes request, snout_writer* out) {
  snout_field fields[NAME + 1];
  if (!snout_decode(request, "b", fields)) return SNOUT_BAD_REQUEST;
  for (size_t first = 0; first < SNOUT_MAX_THREADS;) {
    batch b = {.out = out, .name = &fields[NAME], .first = first};
    snout_port_for_each_thread(add_to_batch, &b);
    if (b.written > 0) snout_rpc_stream(call);
    if (b.written < THREADS_PER_MESSAGE) break;
    first = b.visited;
  }
  return SNOUT_OK;
}

static const snout_method methods[] = {{.id = 0x879cf863, .request = get_peak_stack_usage}};

const snout_service snout_thread_service = {0x138af5a1, methods, SNOUT_COUNT_OF(methods), NULL};
