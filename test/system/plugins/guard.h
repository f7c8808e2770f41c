/* While the guard is on, an allocation or a lock aborts the host, and a system call ends it with SIGSYS. */
#ifdef GUARDED
#include <dlfcn.h>
#include <pthread.h>
#include <sys/prctl.h>
#include <unistd.h>

/* Linux reads it at each system call. */
static volatile char is_forbidden;

static void set_guard(bool is_on) {
  if (is_on) REQUIRE(!prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, 0, 0, &is_forbidden));
  is_forbidden = is_on;
}

static void check_allowed(void) {
  if (!is_forbidden) return;
  is_forbidden = false;
  abort();
}

extern void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
extern void __libc_free(void *);

void *malloc(size_t size) { return check_allowed(), __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return check_allowed(), __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return check_allowed(), __libc_realloc(old, size); }
void free(void *old) { check_allowed(), __libc_free(old); }

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  check_allowed();
  return ((int (*)(pthread_mutex_t *))(uintptr_t)dlsym(RTLD_NEXT, "pthread_mutex_lock"))(mutex);
}

static void misbehave(const char *kind) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  set_guard(true);
  if (!strcmp(kind, "allocation")) REQUIRE(strdup(kind));
  else if (!strcmp(kind, "lock")) pthread_mutex_lock(&mutex);
  else REQUIRE(getppid());
  set_guard(false);
}
#else
#define set_guard(is_on) REQUIRE(!(is_on))
#define misbehave(kind) REQUIRE(!(kind))
#endif
