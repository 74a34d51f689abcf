// For LD_PRELOAD: makes every file system answer as NFS does without its lock daemon.

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

int flock(int descriptor, int operation) {
  (void)descriptor;
  (void)operation;
  errno = ENOLCK;
  return -1;
}

int fcntl(int descriptor, int command, ...) {
  if (command == F_OFD_SETLK || command == F_OFD_SETLKW) return flock(descriptor, 0);
  va_list more;
  va_start(more, command);
  void* argument = va_arg(more, void*);
  va_end(more);
  return (int)syscall(SYS_fcntl, descriptor, command, argument);
}
