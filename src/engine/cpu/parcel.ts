// Cloning a large array for a worker takes ten times as long as copying it, nearly all for the fresh memory. So a step's
// large arrays travel in one buffer, which the worker hands back when the step ends.
import type { Scores } from "../score-table.js";

const LEAST_BYTES = 2 ** 17;

/** The scores with their large arrays copied into a parcel, which is `spare` if that has room. */
export function inParcel(scores: Scores, spare: ArrayBuffer | undefined): { scores: Scores; parcel?: ArrayBuffer } {
  const { centers, slopes, vectors } = scores;
  const bytes = centers.data.byteLength + (slopes?.byteLength ?? 0) + vectors.byteLength;
  if (bytes < LEAST_BYTES) return { scores };
  const parcel = spare && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes);
  let used = 0;
  const copy = <Values extends Float64Array | Float32Array>(values: Values): Values => {
    const view = new (values.constructor as Float64ArrayConstructor)(parcel, used, values.length);
    view.set(values);
    used += values.byteLength;
    return view as Values;
  };
  const data = copy(centers.data);
  return {
    scores: { ...scores, centers: { ...centers, data }, slopes: slopes && copy(slopes), vectors: copy(vectors) },
    parcel,
  };
}
