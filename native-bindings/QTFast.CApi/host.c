/* What C# cannot do: check the processor before any compiled C# runs, handle a signal, and keep the host's state as it was. */
#define _GNU_SOURCE

#include <errno.h>
#include <fenv.h>
#include <semaphore.h>
#include <signal.h>
#include <stddef.h>

#include "qtfast.h"

/* ---- The processor ---- */

#if defined(__x86_64__)
#include <cpuid.h>

#define HAS(feature) __builtin_cpu_supports(feature)

/* For the features that older compilers have no name for. */
static int has_bit(unsigned leaf, unsigned bit_of_ecx)
{
    unsigned eax, ebx, ecx, edx;
    return __get_cpuid(leaf, &eax, &ebx, &ecx, &edx) && (ecx & bit_of_ecx);
}

static int x86_level(void)
{
    __builtin_cpu_init();
    if (!(HAS("sse3") && HAS("ssse3") && HAS("sse4.1") && HAS("sse4.2") && HAS("popcnt") && has_bit(1, bit_CMPXCHG16B)))
        return 1;
    if (!(HAS("avx2") && HAS("fma") && HAS("bmi") && HAS("bmi2")))
        return 2;
    if (!(has_bit(1, bit_MOVBE) && has_bit(1, bit_F16C) && has_bit(0x80000001, bit_LZCNT)))
        return 2;
    return HAS("avx512f") && HAS("avx512bw") && HAS("avx512cd") && HAS("avx512dq") && HAS("avx512vl") ? 4 : 3;
}
#endif

qtfast_status qtfast_check_cpu(void)
{
#if defined(__x86_64__)
    if (x86_level() < QTFAST_X86_LEVEL)
        return QTFAST_UNSUPPORTED_CPU;
#endif
    return QTFAST_OK;
}

/* ---- The floating-point environment. The algorithms need rounding to nearest, subnormal numbers, and no traps. ---- */

_Static_assert(sizeof(fenv_t) <= 64, "Host.FloatingPoint is too small");

void host_save_floating_point(fenv_t *saved)
{
    fegetenv(saved);
    fesetenv(FE_DFL_ENV);
}

void host_restore_floating_point(const fenv_t *saved) { fesetenv(saved); }

/* ---- SIGPIPE. The runtime would ignore it for the whole process; the linker sends its calls of signal() here. ---- */

#if defined(__linux__)
sighandler_t __real_signal(int number, sighandler_t handler);

sighandler_t __wrap_signal(int number, sighandler_t handler)
{
    return number == SIGPIPE ? SIG_DFL : __real_signal(number, handler);
}
#endif

/* ---- The signal that cancels a call. Our handler stands before the host's for the length of that call. ---- */

static struct sigaction hosts_action;
static volatile sig_atomic_t signalled;
static sem_t wake_up;

static void on_signal(int number, siginfo_t *info, void *context)
{
    /* The host's comes first, so that it has run by the time that the call returns. */
    if (hosts_action.sa_flags & SA_SIGINFO)
        hosts_action.sa_sigaction(number, info, context);
    else
        hosts_action.sa_handler(number);
    int error = errno;
    signalled = 1;
    sem_post(&wake_up);
    errno = error;
}

int32_t host_is_signal(int32_t number)
{
    struct sigaction action;
    return number != SIGKILL && number != SIGSTOP && sigaction(number, NULL, &action) == 0;
}

int32_t host_prepare_waiting(void) { return sem_init(&wake_up, 0, 0) == 0; }

/* Returns 0, and changes nothing, if the host has no handler. */
int32_t host_catch_signal(int32_t number)
{
    signalled = 0;
    if (sigaction(number, NULL, &hosts_action) != 0 || hosts_action.sa_handler == SIG_DFL || hosts_action.sa_handler == SIG_IGN)
        return 0;
    struct sigaction action = hosts_action;
    action.sa_sigaction = on_signal;
    action.sa_flags |= SA_SIGINFO;
    return sigaction(number, &action, NULL) == 0;
}

void host_release_signal(int32_t number) { sigaction(number, &hosts_action, NULL); }

void host_wait(void) { sem_wait(&wake_up); }

int32_t host_was_signalled(void) { return signalled; }
