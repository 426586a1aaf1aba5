import { type Data, DataType, Vector } from "apache-arrow";
import { KMeansError } from "../../core/errors.js";
import { isBytesType, isListType, isTextType } from "./types.js";

type Getter = (row: number) => unknown;

/**
 * Reads a column's values as they are stored, where Arrow's own getters would round them: dates, times and durations
 * as counts of their unit, decimals unscaled, half floats as their bits. Lists are arrays, structs are objects, maps
 * are arrays of their entries, and dictionaries are looked up.
 */
export function storedValues(data: Data): Getter {
  if (DataType.isNull(data.type)) return () => null;
  const get = getterOf(data);
  return data.nullCount === 0 ? get : (row) => (data.getValid(row) ? get(row) : null);
}

function getterOf(data: Data): Getter {
  const { type, values, stride } = data;
  if (DataType.isDictionary(type)) return dictionaryGetter(data);
  if (isListType(type) || DataType.isMap(type)) return listGetter(data);
  if (DataType.isStruct(type)) {
    const members = data.children.map(storedValues);
    return (row) => Object.fromEntries(members.map((get, i) => [type.children[i].name, get(row)]));
  }
  if (DataType.isDecimal(type)) {
    return (row) => {
      let value = 0n;
      for (let word = stride - 1; word >= 0; word--) value = (value << 32n) | BigInt(values[row * stride + word]);
      return BigInt.asIntN(32 * stride, value);
    };
  }
  if (DataType.isBool(type) || isTextType(type) || isBytesType(type)) {
    const vector = new Vector([data]);
    return (row) => vector.get(row);
  }
  if (DataType.isUnion(type) || DataType.isInterval(type)) throw onlyInArrow(type);
  return (row) => values[row];
}

export function onlyInArrow(type: DataType): KMeansError {
  return new KMeansError("UNSUPPORTED", `A column of type ${type} can only be written to an Arrow file.`);
}

function listGetter({ type, children, valueOffsets, stride }: Data): Getter {
  const item = storedValues(children[0]);
  const offset = DataType.isFixedSizeList(type)
    ? (row: number) => row * stride
    : (row: number) => Number(valueOffsets[row]);
  return (row) => {
    const list: unknown[] = [];
    for (let i = offset(row), end = offset(row + 1); i < end; i++) list.push(item(i));
    return list;
  };
}

function dictionaryGetter({ dictionary, values }: Data): Getter {
  const parts = (dictionary?.data ?? []).map((part) => ({ length: part.length, get: storedValues(part) }));
  return (row) => {
    let key = Number(values[row]);
    for (const { length, get } of parts) {
      if (key < length) return get(key);
      key -= length;
    }
    return null;
  };
}
