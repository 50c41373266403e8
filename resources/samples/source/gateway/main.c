// A gateway. It copies a request into a buffer on the heap, and does not check that it fits.
#include "heap.h"

#define LINE_BYTES 32

typedef struct {
  uint32_t id;
  uint32_t bytes_sent;
} session;

static char *rx_buffer, *request_line;
static session *client;
static uint16_t *history;
static uint32_t next_id = 7;

static void read_request(const char *received) {
  for (char *to = request_line; (*to++ = *received++);) {
  }
}

static void close_session(void) {
  vPortFree(client);
  client = NULL;
}

int main(void) {
  rx_buffer = pvPortMalloc(512);
  char *scratch = pvPortMalloc(300);
  request_line = pvPortMalloc(LINE_BYTES);
  client = pvPortMalloc(sizeof *client);
  history = pvPortMalloc(600 * sizeof *history);
  vPortFree(scratch);

  *client = (session){.id = next_id++};
  read_request("GET /sensors/living-room/history?days=30");
  close_session();
  return 0;
}

void assert_failed(void) {
  __builtin_trap();
}

void vApplicationMallocFailedHook(void) {
  assert_failed();
}

void fault_handler(void) {
  for (;;) {
  }
}

extern char main_stack_high[];
void reset_handler(void);
__attribute__((section(".vectors"), used)) static void *const vectors[] = {
    main_stack_high, reset_handler, fault_handler, fault_handler};
