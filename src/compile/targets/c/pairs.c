/* Two doubles at once: in a register where SSE2 has one, and else as a struct that the compiler may vectorise. */
#if (defined __SSE2__ || defined _M_X64) && !defined INSTAR_PLAIN_PAIRS
#include <emmintrin.h>
typedef __m128d instar_pair;
#define instar_join(a, b) _mm_set_pd(b, a)
#define instar_first(a) _mm_cvtsd_f64(a)
#define instar_second(a) _mm_cvtsd_f64(_mm_unpackhi_pd(a, a))
#define INSTAR_CHOOSE(vector, plain) vector
#define INSTAR_LOAD_F32(address) _mm_cvtps_pd(_mm_castsi128_ps(_mm_loadl_epi64((const __m128i *)(void *)(address))))
#define INSTAR_LOAD_F64(address) _mm_loadu_pd(&INSTAR_F64(address))
#define INSTAR_STORE_F32(address, a) _mm_storel_epi64((__m128i *)(void *)(address), _mm_castps_si128(_mm_cvtpd_ps(a)))
#define INSTAR_STORE_F64(address, a) _mm_storeu_pd(&INSTAR_F64(address), a)
#else
typedef struct { double lanes[2]; } instar_pair;
#define instar_join(a, b) ((instar_pair){{a, b}})
#define instar_first(a) (a).lanes[0]
#define instar_second(a) (a).lanes[1]
#define INSTAR_CHOOSE(vector, plain) plain
#define INSTAR_LOAD_F32(address) instar_join(INSTAR_F32(address), INSTAR_F32(address + 4))
#define INSTAR_LOAD_F64(address) instar_join(INSTAR_F64(address), INSTAR_F64(address + 8))
#define INSTAR_STORE_F32(address, a) \
  (INSTAR_F32(address) = (float)instar_first(a), INSTAR_F32(address + 4) = (float)instar_second(a))
#define INSTAR_STORE_F64(address, a) (INSTAR_F64(address) = instar_first(a), INSTAR_F64(address + 8) = instar_second(a))
#endif

#define instar_splat(a) instar_join(a, a)
#define INSTAR_EACH(function, a) instar_join(function(instar_first(a)), function(instar_second(a)))
#define INSTAR_BOTH(function, a, b) \
  instar_join(function(instar_first(a), instar_first(b)), function(instar_second(a), instar_second(b)))
#define INSTAR_INFIX(a, op, b) instar_join(instar_first(a) op instar_first(b), instar_second(a) op instar_second(b))

#define instar_add(a, b) INSTAR_CHOOSE(_mm_add_pd(a, b), INSTAR_INFIX(a, +, b))
#define instar_subtract(a, b) INSTAR_CHOOSE(_mm_sub_pd(a, b), INSTAR_INFIX(a, -, b))
#define instar_multiply(a, b) INSTAR_CHOOSE(_mm_mul_pd(a, b), INSTAR_INFIX(a, *, b))
#define instar_divide(a, b) INSTAR_CHOOSE(_mm_div_pd(a, b), INSTAR_INFIX(a, /, b))
#define instar_below(a, b) INSTAR_CHOOSE(_mm_cmplt_pd(a, b), INSTAR_INFIX(a, <, b))
#define instar_at_most(a, b) INSTAR_CHOOSE(_mm_cmple_pd(a, b), INSTAR_INFIX(a, <=, b))
#define instar_above(a, b) instar_below(b, a)
#define instar_at_least(a, b) instar_at_most(b, a)
#define instar_equal(a, b) INSTAR_CHOOSE(_mm_cmpeq_pd(a, b), INSTAR_INFIX(a, ==, b))
#define instar_unequal(a, b) INSTAR_CHOOSE(_mm_cmpneq_pd(a, b), INSTAR_INFIX(a, !=, b))
#define instar_negate(a) INSTAR_CHOOSE(_mm_xor_pd(a, instar_splat(-0.0)), INSTAR_EACH(-, a))
#define instar_abs(a) INSTAR_CHOOSE(_mm_andnot_pd(instar_splat(-0.0), a), INSTAR_EACH(fabs, a))
#define instar_sqrt(a) INSTAR_CHOOSE(_mm_sqrt_pd(a), INSTAR_EACH(sqrt, a))
#define instar_frounds(a) INSTAR_CHOOSE(_mm_cvtps_pd(_mm_cvtpd_ps(a)), INSTAR_EACH(instar_fround, a))
#define instar_mins(a, b) INSTAR_BOTH(instar_min, a, b)
#define instar_maxes(a, b) INSTAR_BOTH(instar_max, a, b)
#define instar_powers_of_two(a, shifter) \
  INSTAR_CHOOSE(_mm_castsi128_pd(_mm_slli_epi64(_mm_castpd_si128(instar_add(a, shifter)), 52)), \
                ((void)shifter, INSTAR_EACH(instar_power_of_two, a)))

/* A mask is what a comparison gives. */
#define INSTAR_PICK(lane, a, b, mask) (lane(mask) != 0 ? lane(a) : lane(b))
#define instar_select(a, b, mask) \
  INSTAR_CHOOSE(_mm_or_pd(_mm_and_pd(mask, a), _mm_andnot_pd(mask, b)), \
                instar_join(INSTAR_PICK(instar_first, a, b, mask), INSTAR_PICK(instar_second, a, b, mask)))
#define instar_keep(a, mask) INSTAR_CHOOSE(_mm_and_pd(mask, a), instar_select(a, instar_splat(0.0), mask))
#define instar_drop(a, mask) INSTAR_CHOOSE(_mm_andnot_pd(mask, a), instar_select(instar_splat(0.0), a, mask))
#define instar_lesser(a, b) INSTAR_CHOOSE(_mm_min_pd(b, a), instar_select(b, a, instar_below(b, a)))
#define instar_greater(a, b) INSTAR_CHOOSE(_mm_max_pd(b, a), instar_select(b, a, instar_below(a, b)))

#if defined INSTAR_ROUND && !defined INSTAR_PLAIN_PAIRS
INSTAR_HELPER instar_pair instar_floors(instar_pair x) {
  INSTAR_ROUND(x, INSTAR_DOWN);
  return x;
}

INSTAR_HELPER instar_pair instar_truncs(instar_pair x) {
  INSTAR_ROUND(x, INSTAR_TOWARD_ZERO);
  return x;
}
#else
#define instar_floors(a) INSTAR_EACH(instar_floor, a)
#define instar_truncs(a) INSTAR_EACH(instar_trunc, a)
#endif
