// snout.SnapshotService: a snapshot of the running device, as a stream of pieces.
#include "capture.h"
#include "cpu.h"
#include "service.h"

_Static_assert(SNOUT_LIVE_SNAPSHOT_BYTES >= 576 && SNOUT_LIVE_SNAPSHOT_BYTES < 1 << 21,
               "A snapshot has room for its registers, and is under 2 MiB");

// Not in .bss, which firmware may add to the snapshot as a whole.
static uint8_t buffer[SNOUT_LIVE_SNAPSHOT_BYTES] __attribute__((section(SNOUT_SNAPSHOT_SECTION)));

// The recorded registers are this function's, so its frame must stay as it is until the stacks are
// copied. The lock keeps every other thread as its kernel last saved it. Gives 0 in
// unprivileged code.
static __attribute__((noinline)) size_t snout_take_snapshot(void) {
  static const uint8_t reason[] = "Live snapshot on request";
  if (!snout_cpu_is_privileged()) return 0;
  snout_fault state = {.reason = {reason, sizeof reason - 1}};
  snout_capture capture = {.out = {.data = buffer, .capacity = sizeof buffer}, .fault = &state};
  snout_put_tag(&capture.out, "snout.live", "true", "", "");
  const uint32_t key = snout_port_lock();
  snout_cpu_record(&state);
  snout_capture_write(&capture);
  snout_port_unlock(key);
  return capture.out.size;
}

static int take(const snout_call* call, snout_bytes request, snout_writer* out) {
  enum { DATA = 1, TOTAL_BYTES, PIECE_BYTES = SNOUT_PAYLOAD_BYTES - 16 };
  (void)request;
  const size_t size = snout_take_snapshot();
  for (size_t at = 0; at < size; at += PIECE_BYTES) {
    snout_put_bytes(out, DATA, buffer + at, SNOUT_MIN(size - at, (size_t)PIECE_BYTES));
    snout_put_number(out, TOTAL_BYTES, size);
    snout_rpc_stream(call);
  }
  return size > 0 ? SNOUT_OK : SNOUT_PERMISSION_DENIED;
}

static const snout_method methods[] = {{.id = 0x6eb2afcb, .request = take}};

const snout_service snout_snapshot_service = {0xf12318df, methods, SNOUT_COUNT_OF(methods), NULL};
