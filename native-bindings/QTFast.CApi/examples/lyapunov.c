/*
 * Solves A X + X A^T + C = 0 for a tridiagonal A, and checks a corner of the result against the equation.
 *
 *     cc lyapunov.c -I DIR -L DIR -Wl,-rpath,DIR -lqtfast -lm -o lyapunov
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <qtfast.h>

enum { N = 6 };

static void check(qtfast_status status)
{
    if (status != QTFAST_OK) {
        fprintf(stderr, "qtfast: %s\n", qtfast_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    const double column[] = {2.5, -1}, row[] = {2.5, -0.5}, one[] = {1};
    qtfast_context context;
    qtfast_matrix a, c, x;
    qtfast_report report;
    double corner[N + 1][N + 1], worst = 0; /* corner[j][i] is X[i, j]. */

    if (qtfast_check_cpu() != QTFAST_OK) {
        fprintf(stderr, "This build of QTFast needs a newer processor.\n");
        return EXIT_FAILURE;
    }
    check(qtfast_context_create(NULL, &context));
    check(qtfast_matrix_toeplitz(context, QTFAST_REAL, column, 2, row, 2, &a));
    check(qtfast_matrix_toeplitz(context, QTFAST_REAL, one, 1, one, 1, &c));
    check(qtfast_lyapunov(a, c, NULL, &x, &report));
    check(qtfast_matrix_section(x, 0, 0, QTFAST_REAL, N + 1, N + 1, &corner[0][0], N + 1));

    for (int j = 0; j < N; j++) {
        for (int i = 0; i < N; i++) {
            double before = (i > 0 ? corner[j][i - 1] : 0) + (j > 0 ? corner[j - 1][i] : 0);
            double after = corner[j][i + 1] + corner[j + 1][i];
            worst = fmax(worst, fabs(2 * row[0] * corner[j][i] + column[1] * before + row[1] * after + (i == j)));
        }
    }
    printf("X[0, 0] = %.12f after %d iterations of %s; residual %.1e, and %.1e in the corner\n",
           corner[0][0], (int)report.iterations, report.method, report.residual, worst);

    check(qtfast_matrix_free(x));
    check(qtfast_matrix_free(c));
    check(qtfast_matrix_free(a));
    check(qtfast_context_free(context));
    return worst < 1e-11 ? EXIT_SUCCESS : EXIT_FAILURE;
}
