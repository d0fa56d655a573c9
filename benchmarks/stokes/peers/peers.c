// Solves a system that ../main.go has dumped, with MUMPS or UMFPACK:
//
//	peers FILE mumps amd|amf|qamd|pord|scotch
//	peers FILE umfpack auto|symmetric|metis
//
// It times analysis, factorisation and one solve. Reading the file and converting its form are not
// timed, and only the form that the solver takes is in memory while it runs.
#include <cblas.h>
#include <dmumps_c.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/umfpack.h>
#include <time.h>

typedef struct {
	int64_t n, entries; // in the lower triangle
	int *row, *column;
	double *value, *right, *solution;
} System;

static void need(int ok, const char *what, long code) {
	if (!ok) {
		fprintf(stderr, "peers: %s failed (%ld)\n", what, code);
		exit(1);
	}
}

static void *zeros(size_t count, size_t size) {
	void *p = calloc(count, size);
	need(p != NULL, "allocation", count);
	return p;
}

static void *take(FILE *f, size_t count, size_t size) {
	void *p = zeros(count, size);
	need(fread(p, size, count, f) == count, "reading", count);
	return p;
}

static System load(const char *path) {
	FILE *f = fopen(path, "rb");
	need(f != NULL, path, 0);
	int64_t *counts = take(f, 2, 8);
	System s = {.n = counts[0], .entries = counts[1]};
	s.row = take(f, s.entries, 4);
	s.column = take(f, s.entries, 4);
	s.value = take(f, s.entries, 8);
	s.right = take(f, s.n, 8);
	s.solution = take(f, s.n, 8);
	fclose(f);
	free(counts);
	return s;
}

static void drop_matrix(System *s) { free(s->row), free(s->column), free(s->value), free(s->solution); }

static double lap(void) {
	static double last;
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	double before = last;
	last = t.tv_sec + 1e-9 * t.tv_nsec;
	return last - before;
}

static int choose(const char *name, const char *const *names, int count) {
	for (int i = 0; i < count; i++)
		if (names[i] && strcmp(name, names[i]) == 0) return i;
	need(0, "choosing an ordering", 0);
	return -1;
}

static void mumps(System s, const char *ordering, double *x, double seconds[3]) {
	static const char *const orderings[] = {"amd", NULL, "amf", "scotch", "pord", NULL, "qamd"};
	for (int64_t k = 0; k < s.entries; k++) s.row[k]++, s.column[k]++;
	memcpy(x, s.right, 8 * s.n);
	DMUMPS_STRUC_C m = {.job = -1, .par = 1, .sym = 2, .comm_fortran = -987654}; // symmetric indefinite
	dmumps_c(&m);
	m.n = s.n, m.nnz = s.entries, m.irn = s.row, m.jcn = s.column, m.a = s.value, m.rhs = x;
	m.icntl[4 - 1] = 1, m.icntl[3 - 1] = -1; // print only errors
	m.icntl[7 - 1] = choose(ordering, orderings, 7);
	m.icntl[6 - 1] = 0, m.icntl[12 - 1] = 1; // no matching, which costs more here than it saves
	m.icntl[14 - 1] = 50;                    // room for delayed pivots, which is not touched unless used
	lap();
	for (int job = 1; job <= 3; job++) {
		m.job = job;
		dmumps_c(&m);
		need(m.infog[0] >= 0, "MUMPS", m.infog[0]);
		seconds[job - 1] = lap();
	}
	need(m.infog[7 - 1] == m.icntl[7 - 1], "using the ordering", m.infog[7 - 1]);
	m.job = -2;
	dmumps_c(&m);
	drop_matrix(&s);
}

static void umfpack(System s, const char *strategy, double *x, double seconds[3]) {
	static const char *const strategies[] = {"auto", "symmetric", "metis"};
	// The dump's order is such that each column of the whole matrix comes out sorted.
	SuiteSparse_long *start = zeros(s.n + 2, 8), *index = zeros(2 * s.entries, 8), status;
	double *value = zeros(2 * s.entries, 8), control[UMFPACK_CONTROL];
	for (int64_t k = 0; k < s.entries; k++) start[s.column[k] + 2]++, start[s.row[k] + 2] += s.row[k] != s.column[k];
	for (int64_t j = 0; j < s.n; j++) start[j + 2] += start[j + 1];
	for (int64_t k = 0; k < s.entries; k++) {
		int ends[2] = {s.row[k], s.column[k]};
		for (int side = 0; side < 1 + (ends[0] != ends[1]); side++) {
			SuiteSparse_long at = start[ends[side] + 1]++;
			index[at] = ends[1 - side], value[at] = s.value[k];
		}
	}
	drop_matrix(&s);
	umfpack_dl_defaults(control);
	control[UMFPACK_IRSTEP] = 0;
	int chosen = choose(strategy, strategies, 3);
	if (chosen > 0) control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
	if (chosen > 1) control[UMFPACK_ORDERING] = UMFPACK_ORDERING_METIS;
	void *symbolic, *numeric;
	lap();
	status = umfpack_dl_symbolic(s.n, s.n, start, index, value, &symbolic, control, NULL);
	need(status == UMFPACK_OK, "UMFPACK's analysis", status);
	seconds[0] = lap();
	status = umfpack_dl_numeric(start, index, value, symbolic, &numeric, control, NULL);
	need(status == UMFPACK_OK, "UMFPACK's factorisation", status);
	seconds[1] = lap();
	status = umfpack_dl_solve(UMFPACK_A, start, index, value, x, s.right, numeric, control, NULL);
	need(status == UMFPACK_OK, "UMFPACK's solve", status);
	seconds[2] = lap();
	umfpack_dl_free_symbolic(&symbolic);
	umfpack_dl_free_numeric(&numeric);
	free(start), free(index), free(value);
}

int main(int argc, char **argv) {
	static const char *const solvers[] = {"mumps", "umfpack"};
	need(argc == 4, "reading the arguments FILE SOLVER ORDERING", argc);
	System s = load(argv[1]);
	double *x = zeros(s.n, 8), seconds[3];
	(choose(argv[2], solvers, 2) ? umfpack : mumps)(s, argv[3], x, seconds);

	s = load(argv[1]);
	double size = cblas_dnrm2(s.n, s.right, 1), length = cblas_dnrm2(s.n, x, 1);
	for (int64_t k = 0; k < s.entries; k++) {
		s.right[s.row[k]] -= s.value[k] * x[s.column[k]];
		if (s.row[k] != s.column[k]) s.right[s.column[k]] -= s.value[k] * x[s.row[k]];
	}
	cblas_daxpy(s.n, -1, x, 1, s.solution, 1);
	double residual = cblas_dnrm2(s.n, s.right, 1) / size;
	printf("%s-%s blas=%s threads=%d analyse=%.3f factor=%.3f solve=%.3f total=%.3f residual=%.1e from_piclab=%.1e\n", argv[2], argv[3],
	       openblas_get_corename(), openblas_get_num_threads(), seconds[0], seconds[1], seconds[2], seconds[0] + seconds[1] + seconds[2],
	       residual, cblas_dnrm2(s.n, s.solution, 1) / length);
	need(residual < 1e-6, "the check of the residual", 0);
}
