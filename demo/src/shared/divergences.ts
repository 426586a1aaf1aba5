import type { DivergenceName } from "generalized-kmeans";

export const DIVERGENCES = {
  squaredEuclidean: { title: "Squared Euclidean", note: "For noise of the same size everywhere." },
  kl: { title: "Kullback-Leibler", note: "For rates and proportions, whose variance grows with the mean." },
  generalizedI: { title: "Generalized I", note: "Kullback-Leibler for counts, zeros included." },
  itakuraSaito: { title: "Itakura-Saito", note: "For power spectra and sizes: only ratios matter." },
  logistic: { title: "Logistic", note: "For probabilities, between 0 and 1." },
  cosine: { title: "Cosine", note: "For embeddings and texts: only the direction matters." },
  l1: { title: "L1 (k-medians)", note: "Centres are medians, which outliers barely move." },
} satisfies Partial<Record<DivergenceName, { title: string; note: string }>>;

export type Divergence = keyof typeof DIVERGENCES;
