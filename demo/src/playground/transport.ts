/** Play, pause and step. A fit waits for the promise that `onProgress` returns, so holding that back pauses it. */
export class Transport {
  #playing = true;
  #visible = true;
  #steps = 0;
  readonly #waiting: (() => void)[] = [];

  get playing(): boolean {
    return this.#playing;
  }

  setPlaying(playing: boolean): void {
    this.#playing = playing;
    this.#steps = 0;
    this.#wake();
  }

  /** Out of view it holds still, and leaves the device to the other parts. */
  setVisible(visible: boolean): void {
    this.#visible = visible;
    this.#wake();
  }

  step(): void {
    this.#playing = false;
    this.#steps++;
    this.#wake();
  }

  /** Resolves when the next step may be shown. */
  async turn(signal: AbortSignal): Promise<void> {
    while (!signal.aborted && !(this.#visible && (this.#playing || this.#steps > 0))) {
      await new Promise<void>((resolve) => {
        this.#waiting.push(resolve);
        signal.addEventListener("abort", this.#wake);
      });
    }
    signal.throwIfAborted();
    if (!this.#playing) this.#steps--;
  }

  readonly #wake = (): void => {
    for (const resolve of this.#waiting.splice(0)) resolve();
  };
}
