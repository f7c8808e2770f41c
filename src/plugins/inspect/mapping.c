/* A file in memory that only this user can read, in the folder where `instar studio --attach` looks. */

enum { PATH_ROOM = 1024 };

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#define NOMINMAX
#include <windows.h>

typedef struct {
  /* NULL if it could not be made. */
  char *bytes;
  HANDLE file;
} mapping;

static int32_t this_process(void) {
  return (int32_t)GetCurrentProcessId();
}

/* The folder takes its permissions from the user's profile. Windows deletes the file when its process ends. */
static void mapping_open(mapping *self, size_t size, const char *name) {
  const wchar_t *chosen = _wgetenv(L"INSTAR_INSPECT"), *profile = _wgetenv(L"LOCALAPPDATA");
  wchar_t path[PATH_ROOM];
  if ((!chosen && !profile) || wcslen(chosen ? chosen : profile) > PATH_ROOM / 2) return;
  wcscpy(path, chosen ? chosen : profile);
  if (!chosen) wcscat(path, L"\\instar-inspect");
  CreateDirectoryW(path, NULL);
  wcscat(path, L"\\");
  MultiByteToWideChar(CP_UTF8, 0, name, -1, path + wcslen(path), PATH_ROOM / 4);

  self->file = CreateFileW(path, GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_DELETE, NULL, CREATE_NEW,
                           FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, NULL);
  if (self->file == INVALID_HANDLE_VALUE) return;
  const HANDLE section = CreateFileMappingW(self->file, NULL, PAGE_READWRITE, 0, (DWORD)size, NULL);
  self->bytes = section ? MapViewOfFile(section, FILE_MAP_WRITE, 0, 0, size) : NULL;
  if (section) CloseHandle(section);
  if (self->bytes) VirtualLock(self->bytes, size);
  else CloseHandle(self->file);
}

static void mapping_close(mapping *self, size_t size) {
  if (!self->bytes) return;
  UnmapViewOfFile(self->bytes);
  CloseHandle(self->file);
}

#else
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __linux__
#define USUAL_FOLDER "/dev/shm/instar-inspect-%u"
#else
#define USUAL_FOLDER "/tmp/instar-inspect-%u"
#endif

typedef struct {
  /* NULL if it could not be made. */
  char *bytes;
  char path[PATH_ROOM];
} mapping;

static int32_t this_process(void) {
  return (int32_t)getpid();
}

/* Another user could have made the folder first. */
static bool make_private_folder(const char *path) {
  struct stat facts;
  mkdir(path, 0700);
  return !lstat(path, &facts) && S_ISDIR(facts.st_mode) && facts.st_uid == getuid() && !(facts.st_mode & 077);
}

/* Writing claims the room. A full disk would otherwise be found by a crash, at the first touch of a page. */
static bool fill_with_zeros(int file, size_t size) {
  static const char zeros[4096];
  for (size_t done = 0; done < size; done += sizeof zeros) {
    if (write(file, zeros, sizeof zeros) != (ssize_t)sizeof zeros) return false;
  }
  return true;
}

static void mapping_open(mapping *self, size_t size, const char *name) {
  char usual[64];
  snprintf(usual, sizeof usual, USUAL_FOLDER, (unsigned)getuid());
  const char *folder = getenv("INSTAR_INSPECT") ? getenv("INSTAR_INSPECT") : usual;
  if (!make_private_folder(folder) || snprintf(self->path, PATH_ROOM, "%s/%s", folder, name) >= PATH_ROOM) return;
  /* A dead process with the same number may have left it. */
  unlink(self->path);
  const int file = open(self->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (file < 0) return;
  void *bytes = fill_with_zeros(file, size) ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0) : MAP_FAILED;
  close(file);
  if (bytes == MAP_FAILED) unlink(self->path);
  else mlock(self->bytes = bytes, size);
}

static void mapping_close(mapping *self, size_t size) {
  if (!self->bytes) return;
  munmap(self->bytes, size);
  unlink(self->path);
}
#endif
