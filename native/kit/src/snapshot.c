#include "snout/snapshot.h"

#include "crc32.h"
#include "log_buffer.h"
#include "snout/rpc.h"
#include "thread.h"

_Static_assert(SNOUT_SNAPSHOT_BYTES >= 512 + SNOUT_SNAPSHOT_LOG_BYTES &&
                   SNOUT_SNAPSHOT_BYTES < 1 << 21,
               "A snapshot has room for its registers and logs, and is under 2 MiB");

enum { LOGS = 1, METADATA = 16, CPU_STATE = 20, TIMESTAMPS = 22 };
enum { HELD = 0x534e4150, RETURNS_TO_PSP = 1 << 2, RETURNS_TO_THREAD = 1 << 3 };

static struct {
  volatile uint32_t mark, size, crc;
  uint8_t data[SNOUT_SNAPSHOT_BYTES];
} held __attribute__((section(SNOUT_SNAPSHOT_SECTION)));

// The linker script sets this to the start of .note.gnu.build-id.
extern const uint8_t snout_build_id_note[] __attribute__((weak));

// Done after each part, so that a second fault loses only what is still to come.
static void seal(const snout_writer* out) {
  held.crc = snout_crc32(held.crc, held.data + held.size, out->size - held.size);
  held.size = (uint32_t)out->size;
  held.mark = HELD;
}

static void put_build_id(snout_writer* out, uint32_t field) {
  enum { SIZE_AT = 4, TYPE_AT = 8, ID_AT = 16, GNU_BUILD_ID = 3, MAX_ID_BYTES = 32 };
  const uint8_t* note = snout_build_id_note;
  if (!note || snout_load32(note + TYPE_AT) != GNU_BUILD_ID) return;
  const uint32_t size = snout_load32(note + SIZE_AT);
  if (size <= MAX_ID_BYTES) snout_put_bytes(out, field, note + ID_AT, size);
}

static void put_metadata(snout_writer* out, const snout_fault* fault) {
  enum { REASON = 1, FATAL, PROJECT, VERSION, BUILD_ID, DEVICE, ARCHITECTURE = 8 };
  enum { ARMV6M = 1, ARMV7M };
  const size_t begun = snout_begin_message(out, METADATA);
  if (fault->reason.size > 0) snout_put_bytes(out, REASON, fault->reason.data, fault->reason.size);
  snout_put_number(out, FATAL, true);
  snout_put_name(out, PROJECT, snout_port_firmware.project);
  snout_put_name(out, VERSION, snout_port_firmware.version);
  put_build_id(out, BUILD_ID);
  snout_put_name(out, DEVICE, snout_port_firmware.device);
  snout_put_number(out, ARCHITECTURE, fault->is_armv7m ? ARMV7M : ARMV6M);
  snout_end_message(out, begun);
}

static void put_cpu_state(snout_writer* out, const snout_fault* fault) {
  enum { PC = 1, LR, PSR, MSP, PSP, EXC_RETURN, CFSR, MMFAR, BFAR, ICSR, CONTROL, R0 };
  enum { HFSR = 25, SHCSR };
  const size_t begun = snout_begin_message(out, CPU_STATE);
  if (fault->has_frame) {
    snout_put_number(out, PC, fault->pc);
    snout_put_number(out, LR, fault->lr);
    snout_put_number(out, PSR, fault->psr);
  }
  for (uint32_t n = 0; n < SNOUT_COUNT_OF(fault->r); n++) {
    if (fault->has_frame || (n >= 4 && n <= 11)) snout_put_number(out, R0 + n, fault->r[n]);
  }
  snout_put_number(out, MSP, fault->msp);
  snout_put_number(out, PSP, fault->psp);
  snout_put_number(out, EXC_RETURN, fault->exc_return);
  snout_put_number(out, ICSR, fault->icsr);
  snout_put_number(out, CONTROL, fault->control);
  if (fault->is_armv7m) {
    snout_put_number(out, CFSR, fault->cfsr);
    snout_put_number(out, MMFAR, fault->mmfar);
    snout_put_number(out, BFAR, fault->bfar);
    snout_put_number(out, HFSR, fault->hfsr);
    snout_put_number(out, SHCSR, fault->shcsr);
  }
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

// The thread gets its share of the room, were that split among `sharers`.
static void put_thread(snout_writer* out, const snout_thread* thread, size_t sharers) {
  const size_t share = snout_room(out) / sharers;
  const size_t for_stack = share > SNOUT_THREAD_BYTES ? share - SNOUT_THREAD_BYTES : 0;
  snout_put_thread(out, thread, SNOUT_MIN(for_stack, (size_t)SNOUT_SNAPSHOT_STACK_BYTES));
  seal(out);
}

static void put_main_stack(snout_writer* out, const snout_fault* fault) {
  const bool in_thread = fault->exc_return & RETURNS_TO_THREAD;
  const snout_thread thread = {
      .name = in_thread ? "Main Stack (Thread Mode)" : "Main Stack (Handler Mode)",
      .state = in_thread ? SNOUT_THREAD_RUNNING : SNOUT_THREAD_INTERRUPT_HANDLER,
      .stack_start = (uintptr_t)snout_port_firmware.main_stack_start,
      .stack_end = (uintptr_t)snout_port_firmware.main_stack_end,
      .stack_pointer = fault->msp,
  };
  put_thread(out, &thread, 1);
}

typedef struct {
  snout_writer* out;
  const snout_fault* fault;
  size_t visited, waiting;
} thread_walk;

// A fault in main(), before the kernel starts, finds a current thread that has never run.
static bool was_running(const snout_thread* thread, const snout_fault* fault) {
  const bool in_main =
      (fault->exc_return & (RETURNS_TO_THREAD | RETURNS_TO_PSP)) == RETURNS_TO_THREAD;
  return thread->state == SNOUT_THREAD_RUNNING && !in_main;
}

static bool put_if_running(const snout_thread* thread, void* context) {
  thread_walk* walk = context;
  if (was_running(thread, walk->fault)) {
    snout_thread running = *thread;
    running.stack_pointer = walk->fault->psp;
    put_thread(walk->out, &running, 1);
  } else {
    walk->waiting++;
  }
  return ++walk->visited < SNOUT_MAX_THREADS;
}

static bool put_if_waiting(const snout_thread* thread, void* context) {
  thread_walk* walk = context;
  if (walk->waiting == 0) return false;
  if (!was_running(thread, walk->fault)) {
    snout_thread waiting = *thread;
    if (waiting.state == SNOUT_THREAD_RUNNING) waiting.state = SNOUT_THREAD_READY;
    put_thread(walk->out, &waiting, walk->waiting--);
  }
  return --walk->visited > 0;
}

// What matters most comes first, and so does what is least likely to fault again.
void snout_snapshot_write(const snout_fault* fault) {
  snout_snapshot_clear();
  held.size = 0;
  held.crc = 0;
  snout_writer out = {.data = held.data, .capacity = sizeof held.data};
  put_metadata(&out, fault);
  put_cpu_state(&out, fault);
  seal(&out);

  put_uptime(&out);
  snout_log_put_history(&out, LOGS, SNOUT_MIN(snout_room(&out), (size_t)SNOUT_SNAPSHOT_LOG_BYTES));
  seal(&out);

  if (!(fault->exc_return & RETURNS_TO_PSP)) put_main_stack(&out, fault);
  thread_walk walk = {.out = &out, .fault = fault};
  snout_port_for_each_thread(put_if_running, &walk);
  snout_port_for_each_thread(put_if_waiting, &walk);
}

snout_bytes snout_snapshot_get(void) {
  const bool is_whole = held.mark == HELD && held.size <= sizeof held.data &&
                        held.crc == snout_crc32(0, held.data, held.size);
  return (snout_bytes){held.data, is_whole ? held.size : 0};
}

void snout_snapshot_clear(void) { held.mark = 0; }

const snout_file snout_snapshot_file = {
    .path = "/snapshots/crash_0.snapshot",
    .contents = snout_snapshot_get,
    .remove = snout_snapshot_clear,
};
