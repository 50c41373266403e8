// Writes a snapshot. What matters most comes first, and so does what is least likely to fault
// again.
//
// Threads are written twice. The first time only the running code has its stack, which shows how
// much room is left. A search then finds the highest limit for one stack under which all fit, so
// a short stack leaves its room to the long ones.
#include "snout/snapshot.h"

#include "capture.h"
#include "crc32.h"
#include "log_buffer.h"
#include "snout/rpc.h"
#include "thread.h"

#ifdef __riscv
#include "riscv_state.h"
#else
#include "cortex_m_state.h"
#endif

_Static_assert(SNOUT_SNAPSHOT_BYTES >= 512 + SNOUT_SNAPSHOT_LOG_BYTES &&
                   SNOUT_SNAPSHOT_BYTES < 1 << 21,
               "A snapshot has room for its registers and logs, and is under 2 MiB");

enum { LOGS = 1, METADATA = 16, CPU_STATE = 20, TIMESTAMPS = 22 };

snout_record snout_held __attribute__((section(SNOUT_SNAPSHOT_SECTION)));
void (*snout_held_changed)(void);
snout_capture* snout_current_capture;

// The linker script sets this to the start of .note.gnu.build-id.
extern const uint8_t snout_build_id_note[] __attribute__((weak));

__attribute__((weak)) void snout_port_capture(void);

void snout_capture_seal(const snout_capture* capture) {
  if (!capture->is_crash) return;
  const size_t sealed = snout_held.size;
  snout_held.crc =
      snout_crc32(snout_held.crc, snout_held.data + sealed, capture->out.size - sealed);
  snout_held.size = (uint32_t)capture->out.size;
  snout_held.mark = SNOUT_HELD;
}

static void put_build_id(snout_writer* out, uint32_t field) {
  enum { SIZE_AT = 4, TYPE_AT = 8, ID_AT = 16, GNU_BUILD_ID = 3, MAX_ID_BYTES = 32 };
  const uint8_t* note = snout_build_id_note;
  if (!note || snout_load32(note + TYPE_AT) != GNU_BUILD_ID) return;
  const uint32_t size = snout_load32(note + SIZE_AT);
  if (size <= MAX_ID_BYTES) snout_put_bytes(out, field, note + ID_AT, size);
}

static void put_metadata(snout_writer* out, const snout_fault* fault, bool is_crash) {
  enum { REASON = 1, FATAL, PROJECT, VERSION, BUILD_ID, DEVICE, ARCHITECTURE = 8 };
  const size_t begun = snout_begin_message(out, METADATA);
  if (fault->reason.size > 0) snout_put_bytes(out, REASON, fault->reason.data, fault->reason.size);
  snout_put_number(out, FATAL, is_crash);
  snout_put_name(out, PROJECT, snout_port_firmware.project);
  snout_put_name(out, VERSION, snout_port_firmware.version);
  put_build_id(out, BUILD_ID);
  snout_put_name(out, DEVICE, snout_port_firmware.device);
  snout_put_number(out, ARCHITECTURE, architecture_of(fault));
  snout_end_message(out, begun);
}

static void put_uptime(snout_writer* out) {
  enum { TICKS = 1, CLOCK };
  enum { NUMERATOR = 1, DENOMINATOR, EPOCH };
  enum { SINCE_BOOT = 1 };
  const size_t time = snout_begin_message(out, TIMESTAMPS);
  snout_put_number(out, TICKS, snout_port_milliseconds());
  const size_t clock = snout_begin_message(out, CLOCK);
  snout_put_number(out, NUMERATOR, 1);
  snout_put_number(out, DENOMINATOR, 1000);
  snout_put_number(out, EPOCH, SINCE_BOOT);
  snout_end_message(out, clock);
  snout_end_message(out, time);
}

static size_t readable_stack(const snout_thread* thread, size_t limit) {
  enum { IF_START_IS_UNKNOWN = 512 };
  const uintptr_t pointer = thread->stack_pointer;
  const uintptr_t start = thread->stack_start ? thread->stack_start : pointer + IF_START_IS_UNKNOWN;
  if (pointer >= start) return 0;
  size_t size = SNOUT_MIN(start - pointer, SNOUT_MIN(limit, (size_t)SNOUT_SNAPSHOT_STACK_BYTES));
  while (size > 0 && !snout_port_is_ram(pointer, size)) size /= 2;
  return size - size % 4;
}

static bool take_thread(const snout_thread* listed, void* context) {
  enum { KEY_AND_LENGTHS_BYTES = 7 };
  const snout_stacks* stacks = context;
  snout_capture* capture = snout_current_capture;
  snout_thread thread = *listed;
  bool was_running = listed == &stacks->main;
  if (!was_running && thread.state == SNOUT_THREAD_RUNNING) {
    // A fault in main(), before the kernel starts, finds a current thread that has never run.
    was_running = stacks->main.state != SNOUT_THREAD_RUNNING;
    if (!was_running) thread.state = SNOUT_THREAD_READY;
    else if (stacks->thread_pointer) thread.stack_pointer = stacks->thread_pointer;
  }
  const size_t least = was_running ? capture->running_limit : 0;
  const size_t size = readable_stack(&thread, capture->limit > least ? capture->limit : least);
  if (size > 0) capture->needed += size + KEY_AND_LENGTHS_BYTES;
  if (capture->pass == (was_running ? SNOUT_WRITE_RUNNING : SNOUT_WRITE_REST)) {
    snout_put_thread(&capture->out, &thread, size);
    snout_capture_seal(capture);
  }
  return ++capture->visited < SNOUT_MAX_THREADS;
}

// Gives the bytes that the stacks take under the present limits.
static size_t walk_threads(snout_capture* capture, snout_stacks* stacks, snout_pass pass) {
  capture->pass = pass;
  capture->needed = 0;
  if (stacks->main.state != SNOUT_THREAD_UNKNOWN) take_thread(&stacks->main, stacks);
  capture->visited = 0;
  snout_port_for_each_thread(take_thread, stacks);
  capture->has_walked = true;
  return capture->needed;
}

static void put_threads(snout_capture* capture) {
  snout_stacks stacks = {
      .main.stack_start = (uintptr_t)snout_port_firmware.main_stack_start,
      .main.stack_end = (uintptr_t)snout_port_firmware.main_stack_end,
  };
  find_stacks(capture->fault, &stacks);
  stacks.main.name = stacks.main.state == SNOUT_THREAD_RUNNING ? "Main Stack (Thread Mode)"
                                                               : "Main Stack (Handler Mode)";
  const size_t begun = capture->out.size;
  const uint32_t crc = snout_held.crc;
  capture->running_limit = snout_room(&capture->out) / 3;
  walk_threads(capture, &stacks, SNOUT_WRITE_RUNNING);
  size_t budget = walk_threads(capture, &stacks, SNOUT_WRITE_REST);
  if (capture->out.overflowed) return;

  const size_t room = snout_room(&capture->out);
  capture->pass = SNOUT_MEASURE;
  capture->needed = 0;
  if (snout_port_capture) snout_port_capture();
  budget += room - SNOUT_MIN(capture->needed, room / 2);
  for (size_t step = 1u << (31 - __builtin_clz(SNOUT_SNAPSHOT_BYTES)); step >= 4; step /= 2) {
    capture->limit += step;
    if (walk_threads(capture, &stacks, SNOUT_MEASURE) > budget) capture->limit -= step;
  }

  capture->out.size = begun;
  if (capture->is_crash) {
    snout_held.size = (uint32_t)begun;
    snout_held.crc = crc;
  }
  walk_threads(capture, &stacks, SNOUT_WRITE_RUNNING);
  walk_threads(capture, &stacks, SNOUT_WRITE_REST);
}

void snout_capture_write(snout_capture* capture) {
  snout_writer* out = &capture->out;
  snout_current_capture = capture;
  put_metadata(out, capture->fault, capture->is_crash);
  const size_t begun = snout_begin_message(out, CPU_STATE);
  put_registers(out, capture->fault, capture->is_crash);
  snout_end_message(out, begun);
  snout_capture_seal(capture);

  put_uptime(out);
  snout_log_put_history(out, LOGS, SNOUT_MIN(snout_room(out), (size_t)SNOUT_SNAPSHOT_LOG_BYTES));
  snout_capture_seal(capture);

  put_threads(capture);
  if (snout_port_capture) snout_port_capture();
  snout_current_capture = NULL;
}

void snout_snapshot_write(const snout_fault* fault) {
  snout_held.mark = 0;
  snout_held.size = 0;
  snout_held.crc = 0;
  snout_held.kept = 0;
  snout_capture capture = {
      .out = {.data = snout_held.data, .capacity = SNOUT_SNAPSHOT_BYTES},
      .fault = fault,
      .is_crash = true,
  };
  snout_capture_write(&capture);
  if (snout_held_changed) snout_held_changed();
}

snout_bytes snout_snapshot_get(void) {
  const size_t size = snout_held.size;
  const bool is_whole = snout_held.mark == SNOUT_HELD && size <= sizeof snout_held.data &&
                        snout_held.crc == snout_crc32(0, snout_held.data, size);
  return (snout_bytes){snout_held.data, is_whole ? size : 0};
}

void snout_snapshot_clear(void) {
  snout_held.mark = 0;
  if (snout_held_changed) snout_held_changed();
}

const snout_file snout_snapshot_file = {
    .path = "/snapshots/crash_0.snapshot",
    .contents = snout_snapshot_get,
    .remove = snout_snapshot_clear,
};
