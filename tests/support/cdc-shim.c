// Makes a pseudo-terminal act as Linux's cdc-acm does for a device without "send break". Each
// setting of the control lines is added to the file that CDC_LOG names.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

static int lines = TIOCM_DTR | TIOCM_RTS;

int ioctl(int fd, unsigned long request, ...) {
  va_list list;
  va_start(list, request);
  int* argument = va_arg(list, int*);
  va_end(list);
  if (request == TIOCSBRK || request == TIOCCBRK) return errno = EOPNOTSUPP, -1;
  if (request == TIOCMGET) return *argument = lines, 0;
  if (request == TIOCMSET) {
    lines = *argument;
    FILE* log = fopen(getenv("CDC_LOG"), "a");
    fprintf(log, "DTR %d RTS %d\n", !!(lines & TIOCM_DTR), !!(lines & TIOCM_RTS));
    return fclose(log);
  }
  int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
  return real(fd, request, argument);
}
