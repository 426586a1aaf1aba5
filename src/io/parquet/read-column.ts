import type { Data } from "apache-arrow";
import { type ColumnMetaData, type DecodedArray, type FileMetaData, parquetRead, type RowGroup } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { compressors } from "hyparquet-compressors";
import { builderFor } from "../columns/builders.js";
import type { Input } from "../input.js";
import { viewOf } from "../source.js";
import { apply } from "./convert.js";
import type { ColumnPlan } from "./read-schema.js";

/** One column of one row group. Columns are decoded in turn, so only one is ever held as JavaScript values. */
export async function readColumn(
  input: Input,
  file: FileMetaData,
  group: RowGroup,
  plan: ColumnPlan,
  leaves: readonly ColumnMetaData[],
): Promise<Data> {
  const start = Math.min(...leaves.map(startOf));
  const end = Math.max(...leaves.map((leaf) => startOf(leaf) + Number(leaf.total_compressed_size)));
  const bytes = await input.readClaimed(start, end - start, "a Parquet column");
  for (const leaf of leaves) {
    if (pagesFit(bytes.subarray(startOf(leaf) - start), leaf)) continue;
    throw input.damaged("the pages of a Parquet column do not add up to what it claims");
  }

  const pages: DecodedArray[] = [];
  await parquetRead({
    file: { byteLength: end, slice: (from, to = end) => bytes.slice(from - start, to - start).buffer as ArrayBuffer },
    metadata: {
      ...file,
      num_rows: group.num_rows,
      schema: [{ name: "root", num_children: 1 }, ...plan.physical],
      row_groups: [{ ...group, columns: leaves.map((leaf) => ({ file_offset: 0n, meta_data: leaf })) }],
    },
    compressors,
    utf8: false,
    parsers: { timestampFromNanoseconds: (nanoseconds) => nanoseconds },
    onChunk: ({ columnData }) => pages.push(columnData),
  });

  const length = pages.reduce((sum, page) => sum + page.length, 0);
  if (length !== Number(group.num_rows)) {
    throw input.damaged(`a Parquet row group claims ${group.num_rows} rows, but holds ${length}`);
  }
  const builder = builderFor(plan.field.type, length);
  for (const page of pages) for (let i = 0; i < page.length; i++) builder.push(apply(plan.convert, page[i]));
  return builder.finish();
}

export function startOf(leaf: ColumnMetaData): number {
  return Number(leaf.dictionary_page_offset || leaf.data_page_offset);
}

/** The decoder allocates whatever a page's header asks for, so the headers must agree with the footer first. */
function pagesFit(bytes: Uint8Array, leaf: ColumnMetaData): boolean {
  const reader = { view: viewOf(bytes), offset: 0 };
  let values = 0;
  while (values < leaf.num_values) {
    const page = parquetHeader(reader);
    reader.offset += page.compressed_page_size;
    values += (page.data_page_header ?? page.data_page_header_v2)?.num_values ?? 0;
    const fits =
      page.compressed_page_size >= 0 &&
      reader.offset <= leaf.total_compressed_size &&
      page.uncompressed_page_size <= leaf.total_uncompressed_size &&
      (page.dictionary_page_header?.num_values ?? 0) <= page.uncompressed_page_size * 8 + 1;
    if (!fits) return false;
  }
  return values === Number(leaf.num_values);
}
