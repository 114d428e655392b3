/* Elementary functions on short arrays. Where glibc has vector versions (libmvec), the loops call those. */
#include <math.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 235
/* glibc declares them only under -ffast-math, which would let the compiler assume that nothing is NaN. */
#define VECTOR __attribute__((simd("notinbranch")))
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTOR
#define FOR_EACH_PROCESSOR
#endif

/* A loop of fixed length is vectorised whole, so that a result does not depend on its place in the array. */
#define MAP(count, expression)                      \
    if (lanes == count) {                           \
        _Pragma("omp simd")                         \
        for (int i = 0; i < count; i++)             \
            values[i] = expression;                 \
    }

/* Each replaces the first 2, 4 or 8 values by the function of them. Second arguments follow the first. */
#define OF_ONE(name)                                                          \
    VECTOR double name(double);                                               \
    FOR_EACH_PROCESSOR void lsfem_##name(double *values, int lanes)           \
    {                                                                         \
        MAP(2, name(values[i])) MAP(4, name(values[i])) MAP(8, name(values[i])) \
    }

#define OF_TWO(name)                                                \
    VECTOR double name(double, double);                             \
    FOR_EACH_PROCESSOR void lsfem_##name(double *values, int lanes) \
    {                                                               \
        MAP(2, name(values[i], values[2 + i]))                      \
        MAP(4, name(values[i], values[4 + i]))                      \
        MAP(8, name(values[i], values[8 + i]))                      \
    }

OF_ONE(exp)
OF_ONE(log)
OF_ONE(sin)
OF_ONE(cos)
OF_ONE(tan)
OF_ONE(asin)
OF_ONE(acos)
OF_ONE(atan)
OF_ONE(sinh)
OF_ONE(cosh)
OF_ONE(tanh)
OF_TWO(pow)
OF_TWO(atan2)
