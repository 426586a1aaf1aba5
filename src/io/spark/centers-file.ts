// The Parquet file of an ml KMeansModel, laid out as Spark writes it.

import { parquetWriteBuffer } from "hyparquet-writer";
import type { SchemaElement } from "../parquet/write-schema.js";

const listOf = (name: string, type: "INT32" | "DOUBLE"): SchemaElement[] => [
  { name, repetition_type: "OPTIONAL", converted_type: "LIST", num_children: 1 },
  { name: "list", repetition_type: "REPEATED", num_children: 1 },
  { name: "element", repetition_type: "REQUIRED", type },
];

const PARQUET_SCHEMA: SchemaElement[] = [
  { name: "spark_schema", num_children: 2 },
  { name: "clusterIdx", repetition_type: "REQUIRED", type: "INT32" },
  { name: "clusterCenter", repetition_type: "OPTIONAL", num_children: 4 },
  { name: "type", repetition_type: "REQUIRED", type: "INT32", converted_type: "INT_8" },
  { name: "size", repetition_type: "OPTIONAL", type: "INT32" },
  ...listOf("indices", "INT32"),
  ...listOf("values", "DOUBLE"),
];

const field = (name: string, type: unknown, nullable = true): object => ({ name, type, nullable, metadata: {} });
const struct = (...fields: object[]): object => ({ type: "struct", fields });
const array = (elementType: string): object => ({ type: "array", elementType, containsNull: false });

/** Only this tells Spark that the struct is a vector. */
const SPARK_SCHEMA = struct(
  field("clusterIdx", "integer", false),
  field("clusterCenter", {
    type: "udt",
    class: "org.apache.spark.ml.linalg.VectorUDT",
    pyClass: "pyspark.ml.linalg.VectorUDT",
    sqlType: struct(
      field("type", "byte", false),
      field("size", "integer"),
      field("indices", array("integer")),
      field("values", array("double")),
    ),
  }),
);

export function centersFile(centers: readonly number[][]): Uint8Array {
  const columnData = [
    { name: "clusterIdx", data: centers.map((_, index) => index) },
    { name: "clusterCenter", data: centers.map((values) => ({ type: 1, size: null, indices: null, values })) },
  ];
  const kvMetadata = [{ key: "org.apache.spark.sql.parquet.row.metadata", value: JSON.stringify(SPARK_SCHEMA) }];
  return new Uint8Array(parquetWriteBuffer({ columnData, schema: PARQUET_SCHEMA, kvMetadata, statistics: false }));
}
