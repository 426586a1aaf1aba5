// Spark takes a Parquet file's columns from a schema of its own in the footer, and sees none that it lacks. Only that
// schema marks a struct as a vector, so it is brought up to date where it can be, and not just dropped.
import type { Field, Schema } from "apache-arrow";
import { isVectorStruct } from "../../data/arrow-types.js";
import { isListType, isTextType, withoutDictionary } from "../columns/types.js";

export const SPARK_SCHEMA_KEY = "org.apache.spark.sql.parquet.row.metadata";

const PRIMITIVES = new Map([
  ["Bool", "boolean"],
  ["Int8", "byte"],
  ["Int16", "short"],
  ["Int32", "integer"],
  ["Int64", "long"],
  ["Float32", "float"],
  ["Float64", "double"],
]);

interface SparkField {
  readonly name: string;
  readonly type: unknown;
  readonly nullable: boolean;
  readonly metadata: object;
}

function sparkField(name: string, type: unknown, nullable = true): SparkField {
  return { name, type, nullable, metadata: {} };
}

function arrayOf(elementType: unknown, containsNull: boolean): object {
  return { type: "array", elementType, containsNull };
}

const VECTOR = {
  type: "udt",
  class: "org.apache.spark.ml.linalg.VectorUDT",
  pyClass: "pyspark.ml.linalg.VectorUDT",
  sqlType: {
    type: "struct",
    fields: [
      sparkField("type", "byte", false),
      sparkField("size", "integer"),
      sparkField("indices", arrayOf("integer", false)),
      sparkField("values", arrayOf("double", false)),
    ],
  },
};

/** Undefined for the rarer types. */
function sparkType(field: Field): unknown {
  const { type } = withoutDictionary(field);
  if (isVectorStruct(type)) return VECTOR;
  if (isTextType(type)) return "string";
  if (!isListType(type)) return PRIMITIVES.get(String(type));
  const item = sparkType(type.children[0]);
  return item && arrayOf(item, true);
}

function recordedFields({ metadata }: Schema): Map<string, SparkField> {
  try {
    const fields: SparkField[] = JSON.parse(metadata.get(SPARK_SCHEMA_KEY) ?? "").fields;
    return new Map(fields.map((field) => [field.name, field]));
  } catch {
    return new Map();
  }
}

/** Undefined where Spark does better with Parquet's own schema. */
export function sparkSchema(schema: Schema): string | undefined {
  const recorded = recordedFields(schema);
  if (recorded.size === 0 && !schema.fields.some(({ type }) => isVectorStruct(type))) return undefined;
  const fields = schema.fields.map((field) => {
    const [old, type] = [recorded.get(field.name), sparkType(field)];
    // A column of the same name may have been replaced, as a prediction is.
    const isUnchanged = old && (typeof type === "string" ? old.type === type : !type || typeof old.type === "object");
    return isUnchanged ? { ...old, nullable: true } : sparkField(field.name, type);
  });
  return fields.every(({ type }) => type) ? JSON.stringify({ type: "struct", fields }) : undefined;
}
