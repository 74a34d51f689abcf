// For LD_PRELOAD: makes every file system answer as NFS does without its lock daemon.

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

int flock(int fd, int operation) {
  (void)fd;
  (void)operation;
  errno = ENOLCK;
  return -1;
}

int fcntl(int fd, int cmd, ...) {
  if (cmd == F_OFD_SETLK || cmd == F_OFD_SETLKW) return flock(fd, 0);
  va_list more;
  va_start(more, cmd);
  void* argument = va_arg(more, void*);
  va_end(more);
  return (int)syscall(SYS_fcntl, fd, cmd, argument);
}
