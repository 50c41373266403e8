// A data logger. Two of its tasks take the same two locks, in opposite orders.
#include "rtos.h"

static Queue *bus_lock, *log_lock;
static Queue *readings, *key_presses;
static volatile int lines_logged, pages_written;

static void read_sensor(void) {
  xQueueSemaphoreTake(bus_lock, FOREVER);
  lines_logged++;
}

static void sensor_task(void *unused) {
  xQueueSemaphoreTake(log_lock, FOREVER);
  vTaskYield();  // The conversion takes a while.
  read_sensor();
}

static void log_page(int page) {
  xQueueSemaphoreTake(log_lock, FOREVER);
  lines_logged++;
}

static void storage_task(void *unused) {
  xQueueSemaphoreTake(bus_lock, FOREVER);
  vTaskYield();  // The flash is erasing.
  log_page(pages_written++);
}

static void radio_task(void *unused) {
  xQueueSemaphoreTake(log_lock, 500);
}

static void timer_task(void *unused) {
  for (;;) xQueueGenericSend(readings, FOREVER);
}

static void keypad_task(void *unused) {
  for (;;) xQueueReceive(key_presses, FOREVER);
}

void vApplicationIdleHook(void) {
  __asm__ volatile("wfi");
}

static void idle_task(void *unused) {
  for (;;) vApplicationIdleHook();
}

void create_tasks(void) {
  bus_lock = create_mutex();
  log_lock = create_mutex();
  readings = create_queue(NULL, 8, sizeof(int), 0);
  key_presses = create_queue(NULL, 4, sizeof(char), 0);
  create_task(sensor_task, "sensor", 3, NULL, NULL, 64);
  create_task(storage_task, "storage", 3, NULL, NULL, 96);
  create_task(radio_task, "radio", 2, NULL, NULL, 96);
  create_task(timer_task, "timer", 2, NULL, NULL, 48);
  create_task(keypad_task, "keypad", 1, NULL, NULL, 48);
  create_task(idle_task, "IDLE", 0, NULL, NULL, 48);
}
