/* What differs between compilers and systems. It comes first, since it chooses what the system's headers declare. */
#define _DEFAULT_SOURCE
#define _CRT_SECURE_NO_WARNINGS
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#define HOST_CALL __stdcall
#else
#define EXPORTED __attribute__((visibility("default")))
#define HOST_CALL
#endif

/* A number that several threads use. C99 has no atomics of its own. */
typedef volatile int32_t shared_int;

#ifdef _MSC_VER
#include <intrin.h>
#define shared_load(place) _InterlockedOr((volatile long *)(place), 0)
#define shared_swap(place, value) _InterlockedExchange((volatile long *)(place), value)
#define shared_add(place, step) (_InterlockedExchangeAdd((volatile long *)(place), step) + (step))
#else
/* Each format uses only a part of the core, and of what its host passes. */
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#define shared_load(place) __atomic_load_n(place, __ATOMIC_SEQ_CST)
#define shared_swap(place, value) __atomic_exchange_n(place, value, __ATOMIC_SEQ_CST)
#define shared_add(place, step) __atomic_add_fetch(place, step, __ATOMIC_SEQ_CST)
#endif
#define shared_store(place, value) ((void)shared_swap(place, value))

/* NaN becomes `low`. */
static double within(double value, double low, double high) {
  return value > low ? (value < high ? value : high) : low;
}

/* Cuts UTF-8 between characters. */
static void copy_text(char *to, size_t room, const char *from) {
  size_t length = strlen(from);
  if (length >= room) {
    for (length = room - 1; length && (from[length] & 0xc0) == 0x80;) length--;
  }
  memcpy(to, from, length);
  to[length] = 0;
}
