/** The few centres that each row is to choose among. A list may name a centre more than once, and must not change. */
export type CandidateLists =
  /** `width` centres for each cluster, shared by its rows. A list that starts with −1 leaves its rows where they are. */
  | { readonly kind: "byCluster"; readonly width: number; readonly centers: Int32Array }
  /** The row's own centre, and these `width` others. */
  | { readonly kind: "common"; readonly width: number; readonly centers: Int32Array }
  /** Each row's `width` nearest centres, as of the last step that said `renew`. There must be that many. */
  | { readonly kind: "shortlists"; readonly width: number; readonly renew: boolean };

/**
 * One positive number for each centre, by which a row's divergence is multiplied: `stay` if it is the row's own centre,
 * and `join` if not. Not for L1.
 */
export interface Factors {
  readonly stay: Float32Array;
  readonly join: Float32Array;
}

/**
 * A row takes the candidate of least factor · D, by the direct f64 formula, and the lowest index on a tie. So the choice
 * depends on neither the backend nor the order of a list.
 */
export interface Candidates {
  readonly lists: CandidateLists;
  readonly factors?: Factors | undefined;
}
