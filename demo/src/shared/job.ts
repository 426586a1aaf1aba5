import { type Fixes, showError } from "./messages.js";

/** Runs one piece of work at a time: a new one cancels the last. Its error appears in `alert`. */
export class Job {
  readonly #root: HTMLElement;
  readonly #alert: HTMLElement;
  #controller = new AbortController();

  /** `root` gets a `data-state`: "running", "done", "cancelled" or "failed". */
  constructor(root: HTMLElement, alert: HTMLElement) {
    this.#root = root;
    this.#alert = alert;
  }

  get running(): boolean {
    return this.#root.dataset.state === "running";
  }

  async run(work: (signal: AbortSignal) => Promise<void>, fixes?: Fixes): Promise<void> {
    this.#controller.abort();
    this.#controller = new AbortController();
    const { signal } = this.#controller;
    this.#alert.replaceChildren();
    this.#enter("running");
    try {
      await work(signal);
      if (!signal.aborted) this.#enter("done");
    } catch (error) {
      if (signal.aborted) return;
      showError(this.#alert, error, fixes);
      this.#enter("failed");
    }
  }

  cancel(): void {
    if (!this.running) return;
    this.#controller.abort();
    this.#enter("cancelled");
  }

  #enter(state: string): void {
    this.#root.dataset.state = state;
    this.#root.dispatchEvent(new Event("statechange"));
  }
}
