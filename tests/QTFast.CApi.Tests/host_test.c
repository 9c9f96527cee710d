/* Tests that the library leaves its host as it found it. It loads the library itself, so that it can close it again. */
#define _GNU_SOURCE

#include <dlfcn.h>
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include <qtfast.h>

#define EXPECT(condition) ((condition) ? (void)0 : (fprintf(stderr, "host_test.c:%d: %s\n", __LINE__, #condition), exit(1)))
#define FIND(name) (__extension__(__typeof__(name) *) dlsym(library, #name))

static void *library;
static pthread_barrier_t used, closed;
static volatile sig_atomic_t noted;

/* The inverse of T(2.5 - z - 1/z) has 1/2 in its corner, and entries that underflow further out. */
static void invert(void)
{
    const double column[] = {2.5, -1};
    qtfast_context context;
    qtfast_matrix a, x;
    double first;
    EXPECT(FIND(qtfast_context_create)(NULL, &context) == QTFAST_OK);
    EXPECT(FIND(qtfast_matrix_toeplitz)(context, QTFAST_REAL, column, 2, column, 2, &a) == QTFAST_OK);
    EXPECT(FIND(qtfast_inverse)(a, &x, NULL) == QTFAST_OK);
    EXPECT(FIND(qtfast_matrix_section)(x, 0, 0, QTFAST_REAL, 1, 1, &first, 1) == QTFAST_OK);
    EXPECT(first > 0.5 - 1e-12 && first < 0.5 + 1e-12);
}

static void the_first_call_keeps_traps_rounding_and_signals(void)
{
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW;
    const int can_trap = feenableexcept(traps) != -1;
    fesetround(FE_UPWARD);
    invert();
    EXPECT(fegetround() == FE_UPWARD && (!can_trap || fegetexcept() == traps) && !fetestexcept(traps));
    fesetenv(FE_DFL_ENV);

    for (int number = 1; number <= SIGRTMAX; number++) {
        struct sigaction action;
        if (number != SIGSEGV && number != SIGFPE && number != SIGRTMIN && sigaction(number, NULL, &action) == 0)
            EXPECT(action.sa_handler == SIG_DFL);
    }
}

static void note(int number) { noted = number; }

static int32_t raise_once(void *user, double re, double im, double *value)
{
    (void)user;
    if (!noted)
        raise(SIGUSR1);
    value[0] = re > 0 ? 1 : -1; /* A jump, so that the sampling goes on until it is stopped. */
    value[1] = 0 * im;
    return 0;
}

static void a_signal_cancels_and_reaches_the_host(void)
{
    qtfast_context context;
    qtfast_matrix a;
    signal(SIGUSR1, note);
    EXPECT(FIND(qtfast_cancel_on_signal)(SIGKILL) == QTFAST_INVALID_ARGUMENT);
    EXPECT(FIND(qtfast_cancel_on_signal)(SIGUSR1) == QTFAST_OK);
    EXPECT(FIND(qtfast_context_create)(NULL, &context) == QTFAST_OK);
    EXPECT(FIND(qtfast_matrix_from_symbol)(context, QTFAST_REAL, 1, 1, raise_once, NULL, &a) == QTFAST_CANCELLED);
    EXPECT(noted == SIGUSR1 && signal(SIGUSR1, note) == note);
    raise(SIGUSR1);
    invert();
}

static void *use_and_outlive(void *unused)
{
    invert();
    pthread_barrier_wait(&used);
    pthread_barrier_wait(&closed);
    return unused;
}

static void a_thread_may_end_after_dlclose(void)
{
    pthread_t thread;
    pthread_barrier_init(&used, NULL, 2);
    pthread_barrier_init(&closed, NULL, 2);
    pthread_create(&thread, NULL, use_and_outlive, NULL);
    pthread_barrier_wait(&used);
    EXPECT(dlclose(library) == 0);
    pthread_barrier_wait(&closed);
    pthread_join(thread, NULL);
}

int main(void)
{
    for (int number = 1; number <= SIGRTMAX; number++)
        signal(number, SIG_DFL);
    EXPECT(!dlopen("libqtfast.so", RTLD_NOW | RTLD_NOLOAD));
    library = dlopen("libqtfast.so", RTLD_NOW);
    EXPECT(library);
    the_first_call_keeps_traps_rounding_and_signals();
    a_signal_cancels_and_reaches_the_host();
    a_thread_may_end_after_dlclose();
    puts("The host is as it was.");
    return EXIT_SUCCESS;
}
