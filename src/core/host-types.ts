// The declarations name a few of the host's types. An empty interface merges with the real one, from the DOM library or
// Node's types, and stands in for it in a project that has neither.
declare global {
  interface AbortSignal {}
  interface URL {}
  namespace WebAssembly {
    interface Memory {}
    interface Module {}
  }
}

/** As much of an AbortSignal as it takes to stop work. */
export interface Stop {
  readonly aborted: boolean;
  readonly reason: unknown;
}
