// Arrays with a shape, from other libraries. None of those is imported: they are known by their members.
import { isList } from "../core/options.js";
import { fitsSingle, type TypedArray } from "./arrays.js";
import { halfToNumber } from "./arrow-values.js";
import { invalidData, toNumber } from "./row-source.js";

/** A tensor of transformers.js or ONNX Runtime, an `ndarray`, or a matrix of ml-matrix. */
export type TensorData =
  | { readonly data: ArrayLike<unknown>; readonly dims: readonly number[] }
  | { readonly data: unknown; readonly shape: readonly number[] }
  | { readonly rows: number; readonly columns: number; get(row: number, column: number): number };

/** Each library's tensors have only some of these. */
interface Tensor {
  readonly data: TypedArray | readonly unknown[];
  readonly dims?: number[];
  readonly shape?: number[];
  readonly stride?: number[];
  readonly strides?: number[];
  readonly offset?: number;
  readonly fortranOrder?: boolean;
  readonly type?: string;
  readonly location?: string;
  readonly rows: number;
  readonly columns: number;
  get?(row: number, column: number): number;
}

const isSize = (size: unknown): boolean => Number.isSafeInteger(size) && Number(size) >= 0;
const product = (sizes: readonly number[]): number => sizes.reduce((total, size) => total * size, 1);
const isMatrix = ({ get, rows, columns }: Tensor): boolean =>
  typeof get === "function" && isSize(rows) && isSize(columns);
/** Such a tensor throws when asked for its data. */
const isOnDevice = ({ location }: Tensor): boolean => /^(gpu-buffer|texture|ml-tensor)$/.test(String(location));

/**
 * The sizes of a tensor's axes, or undefined if the value is no tensor. Axes of size 1 are dropped, from the last,
 * while there are more than two: models add them for a batch of one, or leave them after pooling.
 */
export function shapeOf(value: object): number[] | undefined {
  const tensor = value as Tensor;
  if (isMatrix(tensor)) return [tensor.rows, tensor.columns];
  const sizes = tensor.dims ?? tensor.shape;
  if (!Array.isArray(sizes) || !sizes.every(isSize) || !(isOnDevice(tensor) || isList(tensor.data))) return undefined;
  const shape = [...sizes];
  while (shape.length > 2 && shape.includes(1)) shape.splice(shape.lastIndexOf(1), 1);
  return shape;
}

/** A row-major copy of values that lie `strides` apart along each axis. */
function gather({ data, offset = 0 }: Tensor, shape: readonly number[], strides: readonly number[]): TypedArray {
  const values = new (fitsSingle(data) ? Float32Array : Float64Array)(product(shape));
  let at = 0;
  const walk = (axis: number, from: number): void => {
    if (axis === shape.length) values[at++] = toNumber(data[from]);
    else for (let index = 0; index < shape[axis]; index++) walk(axis + 1, from + index * strides[axis]);
  };
  walk(0, offset);
  return values;
}

function matrixValues(matrix: Tensor): Float64Array {
  const values = new Float64Array(matrix.rows * matrix.columns);
  for (let at = 0; at < values.length; at++) {
    values[at] = toNumber(matrix.get?.(Math.floor(at / matrix.columns), at % matrix.columns));
  }
  return values;
}

/** A tensor's values, row-major. They are copied only if it does not hold them that way. */
export function valuesOf(value: object): ArrayLike<unknown> {
  const tensor = value as Tensor;
  if (isMatrix(tensor)) return matrixValues(tensor);
  if (isOnDevice(tensor)) throw invalidData("A tensor is still on the GPU. Call await tensor.getData() first.");
  const { data, dims, shape = dims ?? [], offset = 0, stride = tensor.strides } = tensor;
  if (Array.isArray(stride)) {
    const isPacked = shape.every((size, axis) => size === 1 || stride[axis] === product(shape.slice(axis + 1)));
    return isPacked && offset === 0 && data.length === product(shape) ? data : gather(tensor, shape, stride);
  }
  if (data.length !== product(shape)) {
    throw invalidData(
      `A tensor of shape [${shape.join(", ")}] needs ${product(shape)} values, but has ${data.length}.`,
    );
  }
  if (tensor.fortranOrder)
    return gather(
      tensor,
      shape,
      shape.map((_, axis) => product(shape.slice(0, axis))),
    );
  // Where the runtime lacks Float16Array, half floats come as their bits.
  const holdsBits = tensor.type === "float16" && (data as TypedArray)[Symbol.toStringTag] === "Uint16Array";
  return holdsBits ? Float32Array.from(data as Uint16Array, halfToNumber) : data;
}

/** The width of a tensor's rows. A tensor of one axis is a column, as a flat list is. */
export function colsOf(shape: readonly number[]): number {
  const [, cols = 1] = shape;
  if (shape.length <= 2 && cols > 0) return cols;
  const advice = cols > 0 ? ` Pool it, or say how wide a row is: { data: tensor.data, cols: ${shape.at(-1)} }.` : "";
  throw invalidData(`A tensor of shape [${shape.join(", ")}] is not rows by columns.${advice}`);
}
