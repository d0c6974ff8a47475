/* The integral of exp(a b t / 3) over t in [0, 1], of which each of two ranks takes a half. */
#include <math.h>
#include <mpi.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks != 2) MPI_Abort(MPI_COMM_WORLD, 2);
    if (argc > 3 && rank == 1) { /* to try how a failure is told: a signal, or 0 to abort */
        fprintf(stderr, "the matrix is singular\n");
        if (atoi(argv[3])) raise(atoi(argv[3]));
        MPI_Abort(MPI_COMM_WORLD, 3);
    }

    double rate = atof(argv[1]) * atof(argv[2]) / 3, own = 0, sum;
    for (int k = rank; k < 1000; k += ranks) own += exp(rate * (k + 0.5) / 1000) / 1000;
    MPI_Reduce(&own, &sum, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (rank == 0) printf("%.17g\n", sum);
    return MPI_Finalize();
}
