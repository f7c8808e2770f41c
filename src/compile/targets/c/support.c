#include <math.h>
#include <string.h>

#if defined __BYTE_ORDER__ && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the tables in this file are little-endian"
#endif

/* Each address in the state is only ever used as one type. */
#define INSTAR_I32(address) (*(int32_t *)(void *)(address))
#define INSTAR_F32(address) (*(float *)(void *)(address))
#define INSTAR_F64(address) (*(double *)(void *)(address))

/* Plain x86-64 has no instruction for this, and a call to libm would spill every register. */
static inline double instar_floor(double x) {
#if defined __x86_64__ && !defined __SSE4_1__
  const double whole = fabs(x) < 0x1p52 ? copysign((double)(int64_t)x, x) : x;
  return whole - (whole > x);
#else
  return floor(x);
#endif
}

static inline double instar_trunc(double x) {
  return fabs(x) < 0x1p52 ? copysign((double)(int64_t)x, x) : x;
}

/* Unlike fmin, it lets NaN through, and puts -0 below 0. */
static inline double instar_min(double a, double b) {
  if (a < b) return a;
  if (b < a) return b;
  return a == b ? (signbit(a) ? a : b) : a + b;
}

static inline double instar_max(double a, double b) {
  if (a > b) return a;
  if (b > a) return b;
  return a == b ? (signbit(a) ? b : a) : a + b;
}

/* Saturates at 64 bits and then wraps to 32. NaN gives 0. */
static inline int32_t instar_to_int(double x) {
  return fabs(x) < 0x1p63 ? (int32_t)(uint32_t)(int64_t)x : -(x > 0);
}

/* Adding 2^52 puts the biased exponent in the lowest bits, from where a shift moves it home. */
static inline double instar_power_of_two(double exponent) {
  union { double value; uint64_t bits; } number;
  number.value = exponent + (0x1p52 + 1023);
  number.bits <<= 52;
  return number.value;
}

static inline double instar_exponent_of(double x) {
  union { double value; uint64_t bits; } number;
  number.value = x;
  return (int32_t)(number.bits >> 52 & 0x7ff) - 1023;
}
