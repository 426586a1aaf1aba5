import { type Rules, resolveOptions } from "../core/options.js";
import type { Data } from "../data/read-data.js";
import type { RunOptions } from "../engine/run-options.js";
import type { BaseSettings } from "../fitting/model-options.js";
import type { Fitted, Model } from "./model.js";

/** What every estimator has, whether it learns from all its rows at once or from a stream. */
export abstract class BaseEstimator<Settings extends BaseSettings, M extends Model> {
  /** The options, with their defaults filled in. */
  readonly options: Settings;

  protected constructor(settings: Settings) {
    this.options = settings;
  }

  abstract fit(data: Data, runOptions?: RunOptions): Promise<Fitted<M>>;

  /** Checks the options of one call. @internal */
  protected resolveRun<Options>(given: Options | undefined, rules: Rules<Options>): Options {
    return resolveOptions(given, rules, (name) =>
      Object.hasOwn(this.options, name) ? "It is a model option: pass it to the constructor." : undefined,
    );
  }
}
