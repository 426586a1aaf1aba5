/**
 * One of the tabs of the demo, once it is mounted. Its settings are copied to the URL whenever its root hears a
 * "statechange" or a "settingschange".
 */
export interface Part {
  settings(): URLSearchParams;
  /** Sets the controls from a URL. `refresh` follows. */
  restore(settings: URLSearchParams): void;
  /** Runs with the current settings: once at first, and again whenever the URL or the backend changes. */
  refresh(): void;
  setVisible?(visible: boolean): void;
}
