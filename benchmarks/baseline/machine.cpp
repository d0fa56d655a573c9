// What the machine can do on one thread and on two: the limits against which a step is set.
//
//   g++ -std=c++17 -O3 -march=native -ffast-math -fopenmp machine.cpp -o machine
//   ./machine ROUNDS MEGABYTES...
//
// Output: a line for each probe, with its rate on one thread, on two, and their ratio, each the
// median over the rounds. The two counts take turns, and the threads share no data unless they change places.
// Hyperthreads of one core would double the chain of additions, but not the multiply-adds.
#include <omp.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#if defined(__AVX512F__)
constexpr int width = 8;
#elif defined(__AVX__)
constexpr int width = 4;
#else
constexpr int width = 2;
#endif
using Wide = double __attribute__((vector_size(8 * width)));

volatile double sink, one = 1;
int rounds;

double median(std::vector<double> v) {
  std::sort(v.begin(), v.end());
  return (v[(v.size() - 1) / 2] + v[v.size() / 2]) / 2;
}

// work(thread, threads) returns how much it did. Each thread repeats it for 20 ms.
template <class Work> void probe(const std::string& name, const char* unit, Work work) {
  std::vector<double> rates[2], ratios;
  for (int round = 0; round < rounds; round++) {
    for (int threads : {1, 2}) {
      double rate = 0;
#pragma omp parallel num_threads(threads) reduction(+ : rate)
      {
        work(omp_get_thread_num(), threads);
#pragma omp barrier
        double start = omp_get_wtime(), done = 0;
        while (omp_get_wtime() - start < 0.02) done += work(omp_get_thread_num(), threads);
        rate += done / (omp_get_wtime() - start);
      }
      rates[threads - 1].push_back(rate / 1e9);
    }
    ratios.push_back(rates[1].back() / rates[0].back());
  }
  std::printf("%-22s %-8s %9.1f %9.1f %6.2f\n", name.c_str(), unit, median(rates[0]), median(rates[1]), median(ratios));
}

double chain(int, int) {
  constexpr int n = 1 << 16;
  long x = 0, step = one;
#pragma GCC unroll 16
  for (int i = 0; i < n; i++) {
    x += step;
    asm volatile("" : "+r"(x));
  }
  return n;
}

double multiplyAdds(int, int) {
  constexpr int n = 1 << 14, chains = 12;
  Wide x[chains], k = Wide{} + one / 2;
  for (auto& v : x) v = Wide{} + one;
  for (int i = 0; i < n; i++)
#pragma GCC unroll 12
    for (auto& v : x) v = v * k + k;
  for (auto& v : x) sink = v[0];
  return 2.0 * width * chains * n;
}

// update changes n vectors in place, and counts each byte as read once and written once.
double update(Wide* x, size_t n, int times) {
  Wide k = Wide{} + one;
  for (int t = 0; t < times; t++) {
#pragma GCC unroll 8
    for (size_t i = 0; i < n; i++) x[i] += k;
    asm volatile("" ::: "memory");
  }
  return 2.0 * sizeof(Wide) * n * times;
}

// triad is a = b + k c on the thirds of n vectors. As in STREAM, a counts as written only.
double triad(Wide* a, size_t n) {
  Wide k = Wide{} + one;
  n /= 3;
  for (size_t i = 0; i < n; i++) a[i] = a[n + i] + k * a[2 * n + i];
  return 3.0 * sizeof(Wide) * n;
}

// handOver has two threads update 256 kB each, and with a swap, change places after every pass.
// It returns their GB/s. Cores that share no cache pay for the swap.
double handOver(bool swap) {
  constexpr int passes = 400;
  size_t n = 256000 / sizeof(Wide);
  std::vector<Wide> x(2 * n);
  std::vector<double> rates;
  for (int round = 0; round < rounds; round++) {
    double start = omp_get_wtime(), done = 0;
#pragma omp parallel num_threads(2) reduction(+ : done)
    for (int pass = 0; pass < passes; pass++) {
      done += update(&x[(omp_get_thread_num() + swap * pass) % 2 * n], n, 1);
#pragma omp barrier
    }
    rates.push_back(done / (omp_get_wtime() - start) / 1e9);
  }
  return median(rates);
}

int main(int argc, char** argv) {
  if (argc < 2 || (rounds = std::atoi(argv[1])) < 1 || std::any_of(argv + 2, argv + argc, [](char* s) { return std::atoi(s) < 1; })) {
    std::fprintf(stderr, "usage: machine ROUNDS MEGABYTES... (each at least 1)\n");
    return 2;
  }
  std::printf("%-22s %-8s %9s %9s %6s\n", "probe", "unit", "1 thread", "2 threads", "ratio");
  probe("chain of additions", "G/s", chain);
  probe("multiply-adds", "GFLOP/s", multiplyAdds);
  for (size_t kB : {16, 256}) {
    size_t n = kB * 1000 / sizeof(Wide);
    std::vector<Wide> x(4 * n);
    probe("update " + std::to_string(kB) + " kB each", "GB/s", [&](int thread, int) { return update(&x[2 * n * thread], n, 64); });
  }
  for (bool swap : {false, true}) std::printf("%-22s %-8s %9s %9.1f\n", swap ? "  changing places" : "  with barriers", "GB/s", "", handOver(swap));
  for (int i = 2; i < argc; i++) {
    size_t n = std::atol(argv[i]) * 1000000 / sizeof(Wide);
    std::vector<Wide> x(n);
    std::string size = std::string(argv[i]) + " MB";
    probe("update " + size, "GB/s", [&](int thread, int threads) { return update(&x[n / threads * thread], n / threads, 1); });
    probe("triad " + size, "GB/s", [&](int thread, int threads) { return triad(&x[n / threads * thread], n / threads); });
  }
}
