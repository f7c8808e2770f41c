#include <math.h>
#include <string.h>

#if defined __BYTE_ORDER__ && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the tables in this file are little-endian"
#endif

/* Some compilers warn of a helper that this piece has no use for. */
#ifdef __GNUC__
#define INSTAR_HELPER static inline __attribute__((unused))
#else
#define INSTAR_HELPER static inline
#endif

/* Each address in the state is only ever used as one type. */
#define INSTAR_I32(address) (*(int32_t *)(void *)(address))
#define INSTAR_F32(address) (*(float *)(void *)(address))
#define INSTAR_F64(address) (*(double *)(void *)(address))

/* Oscillators round in every frame, which SSE4.1 does in one instruction. Compilers leave it out unless they are told
   of it, though WebAssembly's vectors need it too. Define INSTAR_NO_SSE4 for an older processor. */
#if !defined INSTAR_NO_SSE4 && (defined __SSE4_1__ || (defined _MSC_VER && defined _M_X64 && !defined __clang__))
#include <smmintrin.h>
#define INSTAR_ROUND(pair, mode) pair = _mm_round_pd(pair, mode)
#elif !defined INSTAR_NO_SSE4 && defined __x86_64__ && (defined __GNUC__ || defined __clang__)
#include <emmintrin.h>
#define INSTAR_ROUND(pair, mode) __asm__("roundpd {%1, %0, %0|%0, %0, %1}" : "+x"(pair) : "n"(mode))
#endif
#define INSTAR_DOWN 9
#define INSTAR_TOWARD_ZERO 11

#ifdef INSTAR_ROUND
#define INSTAR_ROUNDER(name, mode) \
  INSTAR_HELPER double name(double x) { \
    __m128d pair = _mm_set1_pd(x); \
    INSTAR_ROUND(pair, mode); \
    return _mm_cvtsd_f64(pair); \
  }
INSTAR_ROUNDER(instar_trunc, INSTAR_TOWARD_ZERO)
INSTAR_ROUNDER(instar_floor, INSTAR_DOWN)
#elif defined __aarch64__
#define instar_trunc trunc
#define instar_floor floor
#else
/* A call to libm would spill every register. */
INSTAR_HELPER double instar_trunc(double x) {
  return fabs(x) < 0x1p52 ? copysign((double)(int64_t)x, x) : x;
}

INSTAR_HELPER double instar_floor(double x) {
  const double whole = instar_trunc(x);
  return whole - (whole > x);
}
#endif

/* When GCC 12 vectorises a conversion to float and back, it drops both. The empty statement keeps it from that. */
INSTAR_HELPER double instar_fround(double x) {
  float rounded = (float)x;
#if defined __GNUC__ && !defined __clang__ && defined __SSE2__
  __asm__("" : "+x"(rounded));
#elif defined __GNUC__ && !defined __clang__ && defined __aarch64__
  __asm__("" : "+w"(rounded));
#endif
  return rounded;
}

/* Unlike fmin, it lets NaN through, and puts -0 below 0. */
INSTAR_HELPER double instar_min(double a, double b) {
  if (a < b) return a;
  if (b < a) return b;
  return a == b ? (signbit(a) ? a : b) : a + b;
}

INSTAR_HELPER double instar_max(double a, double b) {
  if (a > b) return a;
  if (b > a) return b;
  return a == b ? (signbit(a) ? b : a) : a + b;
}

/* Saturates at 64 bits and then wraps to 32. NaN gives 0. */
INSTAR_HELPER int32_t instar_to_int(double x) {
  return fabs(x) < 0x1p63 ? (int32_t)(uint32_t)(int64_t)x : -(x > 0);
}

/* Adding 2^52 puts the biased exponent in the lowest bits, from where a shift moves it home. */
INSTAR_HELPER double instar_power_of_two(double exponent) {
  union { double value; uint64_t bits; } number;
  number.value = exponent + (0x1p52 + 1023);
  number.bits <<= 52;
  return number.value;
}

INSTAR_HELPER double instar_exponent_of(double x) {
  union { double value; uint64_t bits; } number;
  number.value = x;
  return (int32_t)(number.bits >> 52 & 0x7ff) - 1023;
}
