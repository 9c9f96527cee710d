/* The one export that is not C#: it must run on a processor on which the compiled C# cannot. */
#include "qtfast.h"

#define HAS(feature) __builtin_cpu_supports(feature)

qtfast_status qtfast_check_cpu(void)
{
#if defined(__x86_64__)
    __builtin_cpu_init();
    int level = !(HAS("sse4.2") && HAS("ssse3") && HAS("popcnt")) ? 1
        : !(HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2")) ? 2
        : !(HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl")) ? 3
        : 4;
    if (level < QTFAST_X86_LEVEL)
        return QTFAST_UNSUPPORTED_CPU;
#endif
    return QTFAST_OK;
}
