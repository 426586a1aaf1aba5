/** One of the pages of the demo, once it is mounted. */
export interface Part {
  /** Runs with the current settings: once at first, and again whenever the backend changes. */
  refresh?(): void;
  setVisible?(visible: boolean): void;
}
