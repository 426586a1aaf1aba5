// Seeded data for tests.

export function generator(seed) {
  let state = (seed ^ 0x5bd1e995) >>> 0;
  const uniform = () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (((mixed ^ (mixed >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
  return {
    uniform,
    integer: (count) => Math.floor(uniform() * count),
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    exponential: () => -Math.log(uniform()),
    poisson(mean) {
      let count = 0;
      for (let product = uniform(); product > Math.exp(-mean); product *= uniform()) count++;
      return count;
    },
  };
}

export function table(rows, cols, cell): number[][] {
  return Array.from({ length: rows }, (_, row) => Array.from({ length: cols }, (_, col) => cell(row, col)));
}

/** Overlapping clusters of the kind that each divergence is meant for. Row i belongs to cluster i % clusters. */
export function ordinaryRows(divergence, rows, cols, clusters, seed = 1) {
  const random = generator(seed);
  const around = (center, cell) => {
    const centers = table(clusters, cols, center);
    return table(rows, cols, (row, col) => cell(centers[row % clusters][col]));
  };
  switch (divergence) {
    case "kl":
      return around(random.normal, (mean) => Math.exp(mean + 0.5 * random.normal())).map((row) => {
        const total = row.reduce((a, b) => a + b);
        return row.map((value) => value / total);
      });
    case "generalizedI": // Counts, most of them zero.
      return around(() => (random.uniform() < 0.1 ? 3 * random.uniform() : 0.02), random.poisson);
    case "itakuraSaito": // Power spectra over 80 dB.
      return around(
        () => 10 ** (-8 * random.uniform()),
        (power) => power * random.exponential(),
      );
    case "logistic":
      return around(
        () => 2 * random.normal(),
        (logit) => 1 / (1 + Math.exp(-logit - random.normal())),
      );
    default:
      return around(
        () => 2 * random.normal(),
        (mean) => mean + random.normal(),
      );
  }
}

/** Positive values that strain f32. */
export const HARD_KINDS = {
  "large offset": (random) => () => 1e7 + random.normal(),
  "tight clusters far apart": (random) => (row, col) => 1 + 1e6 * ((row * (col + 1)) % 3) + 1e-3 * random.uniform(),
  "exact ties": (random) => () => 1 + random.integer(3),
  "near ties": (random) => () => 1 + random.integer(3) + 1e-8 * random.normal(),
  "many decades": (random) => () => 10 ** (24 * random.uniform() - 12),
  "one wild row": (random) => (row) => (row === 1 ? 1e20 : 1) * (1 + random.uniform()),
  zeros: (random) => (_, col) => (col > 0 && random.uniform() < 0.7 ? 0 : 1 + random.integer(5)),
  plain: (random) => (row, col) => 1 + ((row * (col + 3)) % 5) + 2 * random.uniform(),
};

/** Hard rows inside the divergence's domain, and the smoothing that they need. */
export function hardRows(divergence, kind, rows, cols, seed) {
  let data = table(rows, cols, HARD_KINDS[kind](generator(seed)));
  if (divergence === "logistic") {
    const top = 2 * data.flat().reduce((a, b) => Math.max(a, b));
    data = data.map((row) => row.map((value) => value / top));
  }
  return { data, smoothing: kind === "zeros" || divergence === "generalizedI" ? 1e-10 : 0 };
}

export function toSingle(rows) {
  return { data: Float32Array.from(rows.flat()), cols: rows[0].length };
}

export function toCsr(rows) {
  const csr = { indptr: [0], indices: [] as number[], values: [] as number[], cols: rows[0].length };
  for (const row of rows) {
    for (const [col, value] of row.entries()) if (value !== 0) csr.values[csr.indices.push(col) - 1] = value;
    csr.indptr.push(csr.values.length);
  }
  return csr;
}
