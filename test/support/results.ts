// Small results documents with figures that are easy to check by eye.
export function timed(backend, medianNs, more = {}) {
  return {
    operation: "gemm",
    shape: "4x4",
    precision: "f64",
    backend,
    batch: 1,
    status: "ok",
    medianNs,
    lowNs: medianNs * 0.996,
    highNs: medianNs * 1.004,
    replicates: 5,
    roundsNs: [medianNs * 0.5, medianNs, medianNs * 2],
    error: 2e-16,
    ...more,
  };
}

export function untimed(backend, status, more = {}) {
  return {
    operation: "gemm",
    shape: "4x4",
    precision: "f64",
    backend,
    batch: 1,
    status,
    reason: `it is ${status}`,
    ...more,
  };
}

export function document(results, environment = {}, settings = {}) {
  return {
    format: "matmark",
    version: 1,
    environment: { cpu: "Test CPU", cores: 4, runtime: "node", runtimeVersion: "20.0.0", ...environment },
    settings: { seed: 1, ...settings },
    results,
  };
}
