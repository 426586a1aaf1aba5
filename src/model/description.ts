import type { DescribedRules } from "../core/options.js";
import type { Step } from "../fitting/batches/step.js";
import type { BaseSettings } from "../fitting/model-options.js";
import type { BaseEstimator } from "./base-estimator.js";
import type { Field } from "./field.js";
import type { Model, ModelState } from "./model.js";

/** All that code outside an estimator's folder knows about it. */
export interface EstimatorDescription<Settings extends BaseSettings = BaseSettings, M extends Model = Model> {
  /** The name of its class. Saved models hold it, so it never changes. */
  readonly name: string;
  /** Its name for the command's `--algorithm`. */
  readonly alias: string;
  /** For menus: a word or two, and a sentence. */
  readonly title: string;
  readonly summary: string;
  /** The options that its models save. */
  readonly options: DescribedRules<Settings>;
  readonly supports: {
    /** Whether `fit` takes a batch source. Where centres are medians, it must support streams too. */
    readonly batches: boolean;
    /** Whether it has `update` and `fitStream`, and takes an `initialModel`. */
    readonly streams: boolean;
    /** Whether a seed gives the same model, bit for bit, on every backend. */
    readonly sameOnEveryBackend: boolean;
  };
  /** The steps of its own that `trainOnParts` runs, so that another machine can find them by name. */
  readonly steps?: readonly Step[];
  /** Calls the constructor, which checks the options. */
  create(options: object): BaseEstimator<Settings, M>;
  /** For a subclass of `Model`: reads back from the whole file what its `savedParts` wrote. */
  restore?(state: ModelState<Settings>, saved: Field): M;
}
