import type { Matrix } from "../core/matrix.js";
import type { Space } from "../data/space.js";
import type { BaseSettings } from "../fitting/model-options.js";
import type { Summary } from "./summary.js";

/** What every model is made of. */
export interface ModelState<Settings extends BaseSettings = BaseSettings> {
  readonly settings: Settings;
  readonly space: Space;
  readonly centers: Matrix;
  readonly summary: Summary;
  readonly labels?: Int32Array | undefined;
}
