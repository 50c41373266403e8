// The kit's threads under FreeRTOS 10 and 11. The kernel includes this file at the end of tasks.c,
// whose lists are private, if its folder is on the include path and FreeRTOSConfig.h sets
// configINCLUDE_FREERTOS_TASK_C_ADDITIONS_H.
//
// After a crash any pointer may be wrong, so no list is followed to its end. The search starts at
// both ends of every list and at the current task, and tries all four links of each task that it
// finds. A link counts only if it leads to RAM that holds a control block which points to itself.
// A damaged block thus costs only itself, and the snapshot says that there was one.
#pragma once

#include "snout/capture.h"
#include "snout/port.h"

#if configRECORD_STACK_HIGH_ADDRESS != 1
#error "Set configRECORD_STACK_HIGH_ADDRESS to 1, so that the kit knows where each stack begins"
#endif
#if defined(configNUMBER_OF_CORES) && configNUMBER_OF_CORES > 1
#error "The kit's FreeRTOS port is for one core"
#endif

typedef struct {
  const TCB_t* tasks[SNOUT_MAX_THREADS];
  size_t count;
  bool is_damaged;
} snout_task_set;

// The lists that hold tasks by their state, and then NULL.
static const List_t* snout_state_list(size_t index) {
  static const List_t* const others[] = {
      &xDelayedTaskList1,
      &xDelayedTaskList2,
#if INCLUDE_vTaskSuspend == 1
      &xSuspendedTaskList,
#endif
#if INCLUDE_vTaskDelete == 1
      &xTasksWaitingTermination,
#endif
      NULL,
  };
  const size_t priorities = (size_t)configMAX_PRIORITIES;
  return index < priorities ? &pxReadyTasksLists[index] : others[index - priorities];
}

static bool snout_is_state_list(uintptr_t address) {
  for (size_t i = 0; snout_state_list(i); i++) {
    if (address == (uintptr_t)snout_state_list(i)) return true;
  }
  return false;
}

static bool snout_is_readable(uintptr_t address, size_t size) {
  return address != 0 && address % sizeof(void*) == 0 && snout_port_is_ram(address, size);
}

static uintptr_t snout_list_of(const ListItem_t* item) {
  return (uintptr_t)listLIST_ITEM_CONTAINER(item);
}

static bool snout_is_task(uintptr_t address) {
  if (!snout_is_readable(address, sizeof(TCB_t))) return false;
  const TCB_t* task = (const TCB_t*)address;
  if (task->xStateListItem.pvOwner != task || task->xEventListItem.pvOwner != task) return false;
  // A block that was freed is on no list. So is the current task, while it moves to another.
  return task == pxCurrentTCB || snout_is_state_list(snout_list_of(&task->xStateListItem));
}

// False if there is no task at this address.
static bool snout_add_task(snout_task_set* set, uintptr_t address) {
  if (!snout_is_task(address)) return false;
  for (size_t i = 0; i < set->count; i++) {
    if ((uintptr_t)set->tasks[i] == address) return true;
  }
  if (set->count < SNOUT_MAX_THREADS) set->tasks[set->count++] = (const TCB_t*)address;
  return true;
}

static void snout_follow_state_link(snout_task_set* set, const ListItem_t* link) {
  if (snout_is_state_list((uintptr_t)link - offsetof(List_t, xListEnd))) return;
  if (!snout_add_task(set, (uintptr_t)link - offsetof(TCB_t, xStateListItem)))
    set->is_damaged = true;
}

static void snout_find_tasks(snout_task_set* set) {
  set->count = 0;
  set->is_damaged = !snout_add_task(set, (uintptr_t)pxCurrentTCB);
  for (size_t i = 0; snout_state_list(i); i++) {
    const List_t* list = snout_state_list(i);
    snout_follow_state_link(set, list->xListEnd.pxNext);
    snout_follow_state_link(set, list->xListEnd.pxPrevious);
    snout_follow_state_link(set, list->pxIndex);
  }
  for (size_t i = 0; i < set->count; i++) {
    const TCB_t* task = set->tasks[i];
    if (snout_list_of(&task->xStateListItem)) {
      snout_follow_state_link(set, task->xStateListItem.pxNext);
      snout_follow_state_link(set, task->xStateListItem.pxPrevious);
    }
    if (snout_list_of(&task->xEventListItem)) {
      const size_t offset = offsetof(TCB_t, xEventListItem);
      snout_add_task(set, (uintptr_t)task->xEventListItem.pxNext - offset);
      snout_add_task(set, (uintptr_t)task->xEventListItem.pxPrevious - offset);
    }
  }
}

// Between two damaged blocks of one list, tasks may be left that no link leads to. Their blocks
// are usually beside the others, in the heap or among the globals.
static void snout_search_nearby(snout_task_set* set) {
  enum { MARGIN_BYTES = 16 * 1024, MAX_BYTES = 512 * 1024 };
  uintptr_t low = UINTPTR_MAX, high = 0;
  for (size_t i = 0; i < set->count; i++) {
    if ((uintptr_t)set->tasks[i] < low) low = (uintptr_t)set->tasks[i];
    if ((uintptr_t)set->tasks[i] > high) high = (uintptr_t)set->tasks[i];
  }
  if (set->count == 0 || high - low > MAX_BYTES) return;
  for (uintptr_t at = low - MARGIN_BYTES; at != high + MARGIN_BYTES; at += sizeof(void*)) {
    snout_add_task(set, at);
  }
}

static bool snout_awaits_notification(const TCB_t* task) {
#if configUSE_TASK_NOTIFICATIONS == 1
  // One byte before 10.4, and an array since.
  const volatile uint8_t* states = (const volatile uint8_t*)&task->ucNotifyState;
  for (size_t i = 0; i < sizeof task->ucNotifyState; i++) {
    if (states[i] == taskWAITING_NOTIFICATION) return true;
  }
#endif
  (void)task;
  return false;
}

static snout_thread_state snout_state_of(const TCB_t* task) {
  const uintptr_t list = snout_list_of(&task->xStateListItem);
  const uintptr_t event_list = snout_list_of(&task->xEventListItem);
  if (task == pxCurrentTCB && xSchedulerRunning) return SNOUT_THREAD_RUNNING;
  if (event_list == (uintptr_t)&xPendingReadyList) return SNOUT_THREAD_READY;
  if (list - (uintptr_t)pxReadyTasksLists < sizeof pxReadyTasksLists) return SNOUT_THREAD_READY;
#if INCLUDE_vTaskDelete == 1
  if (list == (uintptr_t)&xTasksWaitingTermination) return SNOUT_THREAD_INACTIVE;
#endif
#if INCLUDE_vTaskSuspend == 1
  // This list also holds the tasks that wait with no time limit.
  if (list == (uintptr_t)&xSuspendedTaskList && !event_list && !snout_awaits_notification(task)) {
    return SNOUT_THREAD_SUSPENDED;
  }
#endif
  return SNOUT_THREAD_BLOCKED;
}

static bool snout_has_sound_stack(const TCB_t* task) {
  enum { MAX_OVERFLOW_BYTES = 16 * 1024 };
  const uintptr_t end = (uintptr_t)task->pxStack, start = (uintptr_t)task->pxEndOfStack;
  const uintptr_t pointer = (uintptr_t)task->pxTopOfStack;
  // A stack holds no control block, so a bound that was overwritten often shows by enclosing one.
  if (start <= end || (uintptr_t)task - end < start - end || !snout_is_readable(end, start - end)) {
    return false;
  }
  return pointer <= start && pointer + MAX_OVERFLOW_BYTES >= end && snout_is_readable(pointer, 4);
}

static bool snout_visit_task(const TCB_t* task, snout_thread_visitor visit, void* context) {
  char name[configMAX_TASK_NAME_LEN + 1] = {0};
  for (size_t i = 0; i < configMAX_TASK_NAME_LEN; i++) name[i] = task->pcTaskName[i];
  snout_thread thread = {.name = name, .id = (uintptr_t)task, .state = snout_state_of(task)};
  if (snout_has_sound_stack(task)) {
    thread.stack_start = (uintptr_t)task->pxEndOfStack;
    thread.stack_end = (uintptr_t)task->pxStack;
    thread.stack_pointer = (uintptr_t)task->pxTopOfStack;
    thread.stack_is_filled = tskSET_NEW_STACKS_TO_KNOWN_VALUE == 1;
  }
  return visit(&thread, context);
}

static void snout_warn_of_damage(const snout_task_set* set) {
  bool has_bad_stack = false;
  for (size_t i = 0; i < set->count; i++) has_bad_stack |= !snout_has_sound_stack(set->tasks[i]);
  if (has_bad_stack) {
    snout_capture_warning(
        "A FreeRTOS control block is damaged, so a task is shown without its stack.");
  }
  if (set->count == SNOUT_MAX_THREADS && uxCurrentNumberOfTasks > SNOUT_MAX_THREADS) {
    snout_capture_warning("There are more tasks than SNOUT_MAX_THREADS, so some are missing.");
  } else if (set->count < uxCurrentNumberOfTasks) {
    snout_capture_warning(
        "FreeRTOS's task lists are damaged or were being changed, so tasks are missing.");
  } else if (set->is_damaged) {
    snout_capture_warning("FreeRTOS's task lists are damaged, but every task was found.");
  }
}

// In the order of their addresses, which does not change between one call and the next.
static void snout_visit_tasks(const snout_task_set* set, snout_thread_visitor visit,
                              void* context) {
  for (uintptr_t last = 0;;) {
    uintptr_t next = UINTPTR_MAX;
    for (size_t i = 0; i < set->count; i++) {
      const uintptr_t address = (uintptr_t)set->tasks[i];
      if (address > last && address < next) next = address;
    }
    if (next == UINTPTR_MAX || !snout_visit_task((const TCB_t*)next, visit, context)) return;
    last = next;
  }
}

void snout_port_for_each_thread(snout_thread_visitor visit, void* context) {
  // Static, because the fault handler's stack is small.
  static snout_task_set set;
  // The lists are set up with the first task.
  if (!pxCurrentTCB && uxCurrentNumberOfTasks == 0) return;
  const bool suspends = xSchedulerRunning && !snout_capture_is_running();
  if (suspends) vTaskSuspendAll();

  // A snapshot walks the threads many times, and nothing changes meanwhile.
  if (!snout_capture_has_walked()) {
    snout_find_tasks(&set);
    if (set.count < uxCurrentNumberOfTasks) snout_search_nearby(&set);
  }
  snout_warn_of_damage(&set);
  // A fault in the current task needs its stack, even if its control block is gone.
  const snout_thread lost = {.name = "(damaged task)", .state = SNOUT_THREAD_RUNNING};
  if (!xSchedulerRunning || snout_is_task((uintptr_t)pxCurrentTCB) || visit(&lost, context)) {
    snout_visit_tasks(&set, visit, context);
  }
  if (suspends) (void)xTaskResumeAll();
}
