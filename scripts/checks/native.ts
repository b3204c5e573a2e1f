/** The native runtime against a stand-alone program. It needs Eigen and Google Benchmark, and takes CXXFLAGS as a run does. */
import { execFileSync, execSync } from "node:child_process";
import { unpack } from "../../src/benchmarks/pool.js";
import { trialFor } from "../../src/benchmarks/trial.js";
import { isTimed } from "../../src/results/keys.js";
import { check, run, scratch, write } from "./scratch.js";
import { coreCase } from "./side-by-side.js";

export function checkNative(): void {
  const [a, b] = unpack(trialFor(coreCase("gemm", "6x6"), 1).pool).inputs;
  const program = `#include <benchmark/benchmark.h>
    #include <eigen3/Eigen/Dense>
    using Matrix = Eigen::Matrix<double, 6, 6, Eigen::RowMajor>;
    const double A[] = { ${a} }, B[] = { ${b} };
    void product(benchmark::State& state) {
      static Matrix a[64], b[64];
      for (int i = 0; i < 64; i++) a[i] = Matrix(A + 36 * i), b[i] = Matrix(B + 36 * i);
      Matrix out;
      unsigned i = 0;
      for (auto _ : state) {
        out.noalias() = a[i].lazyProduct(b[i]);
        benchmark::DoNotOptimize(out.data());
        benchmark::ClobberMemory();
        i = (i + 1) % 64;
      }
    }
    BENCHMARK(product)->Repetitions(9)->MinTime(0.1)->ReportAggregatesOnly();
    BENCHMARK_MAIN();`;
  write("alone.cpp", program);
  execSync("c++ -w -O3 -march=native -DNDEBUG $CXXFLAGS alone.cpp -o alone -lbenchmark -pthread", { cwd: scratch });
  const [, median] = JSON.parse(String(execFileSync(`${scratch}/alone`, ["--benchmark_format=json"]))).benchmarks;
  const { results } = run(
    ..."--runtime native --backend eigen --operation gemm --shape 6x6 --precision f64".split(" "),
  );
  check(
    "Eigen's 6×6 product ÷ under Google Benchmark",
    results.filter(isTimed)[0].medianNs / median.real_time,
    0.85,
    1.15,
  );
}
