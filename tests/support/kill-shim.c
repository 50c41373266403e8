// Preloaded into a process, this kills it at its KILL_AT-th change to a file, and tears that change
// if it is a write. Without KILL_AT it counts the changes: one byte each in the file KILL_TALLY.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int changes;

static bool is_last_change(void) {
  const char* last = getenv("KILL_AT");
  if (last) return __atomic_add_fetch(&changes, 1, __ATOMIC_SEQ_CST) == atoi(last);
  const int tally = open(getenv("KILL_TALLY"), O_WRONLY | O_APPEND | O_CREAT, 0600);
  if (REAL(write)(tally, ".", 1) != 1) abort();
  close(tally);
  return false;
}

static bool is_file(int fd) {
  struct stat status;
  return fd > 2 && fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
}

ssize_t write(int fd, const void* bytes, size_t size) {
  if (!is_file(fd) || !is_last_change()) return REAL(write)(fd, bytes, size);
  REAL(write)(fd, bytes, size / 2);
  return raise(SIGKILL);
}

ssize_t pwrite64(int fd, const void* bytes, size_t size, off64_t at) {
  if (!is_file(fd) || !is_last_change()) return REAL(pwrite64)(fd, bytes, size, at);
  REAL(pwrite64)(fd, bytes, size / 2, at);
  return raise(SIGKILL);
}

int fsync(int fd) { return is_last_change() ? raise(SIGKILL) : REAL(fsync)(fd); }

int unlink(const char* path) { return is_last_change() ? raise(SIGKILL) : REAL(unlink)(path); }

int mkdir(const char* path, mode_t mode) {
  return is_last_change() ? raise(SIGKILL) : REAL(mkdir)(path, mode);
}
