import type { Batches, Input } from "../input.js";
import type { ZipEntry } from "../zip.js";
import { chooseArray, type NamedArray } from "./choose-array.js";
import { npyArray, readNpyHeader } from "./npy.js";
import { isSparseMatrix, openSparseMatrix } from "./scipy-sparse.js";
import { arrayBatches } from "./stored-array.js";

/** An archive of NPY files, from NumPy's `savez` or SciPy's `save_npz`. */
export async function openNpz(input: Input, entries: readonly ZipEntry[]): Promise<Batches> {
  const files = new Map(
    entries.flatMap((entry) => (entry.name.endsWith(".npy") ? [[entry.name.slice(0, -4), entry]] : [])),
  );
  const open = async (name: string): Promise<Input> => {
    const entry = files.get(name);
    if (!entry) throw input.damaged(`it lacks ${name}.npy`);
    return input.related(input.name, await entry.open());
  };
  if (input.options.array === undefined && isSparseMatrix([...files.keys()])) return openSparseMatrix(input, open);

  const arrays: NamedArray[] = [];
  for (const name of files.keys()) arrays.push({ name, shape: (await readNpyHeader(await open(name))).shape });
  return arrayBatches(input, await npyArray(await open(chooseArray(input, arrays).name), "entry"));
}
