import type { Row, Splitter } from "./rows.js";
import { type Shortcut, splitPlain } from "./split-plain.js";

const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const MINUS = 45;
const NINE = 57;

/** Which lines that start with # are comments, and who hears of them. */
export interface CommentRule {
  readonly needsSpace: boolean;
  onComment(text: string, line: number): void;
}

/**
 * RFC 4180 as people write it: any line ends, padding around cells, and bare quotes inside them. A space as the
 * delimiter stands for any run of spaces and tabs. Blank rows are dropped. Cells are strings, unless shortcuts are given.
 */
export class DelimitedSplitter<Cell extends string | number = string> implements Splitter<Cell> {
  line = 1;
  /** The line of a quote that is still open at the end of the file. */
  openQuoteLine: number | undefined;
  /** The first line that holds delimiters and nothing else. */
  bareLine: number | undefined;
  private readonly delimiter: number;
  /** The other character that ends a cell, if there is one. */
  private readonly alias: number;

  constructor(
    delimiter: string,
    private readonly shortcuts: readonly Shortcut[] = [],
    private readonly keepsBareRows = false,
    private readonly comments?: CommentRule,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.alias = this.delimiter === SPACE ? TAB : this.delimiter;
  }

  split(text: string, last: boolean, rows: Row<Cell>[]): number {
    let start = 0;
    while (start < text.length) {
      const end =
        this.skipComment(text, start, last) ??
        this.splitPlainRow(text, start, rows) ??
        this.splitRow(text, start, last, rows);
      if (end < 0) break;
      start = end;
    }
    return start;
  }

  /** A comment is not split, so it may hold a lone quote. */
  private skipComment(text: string, start: number, last: boolean): number | undefined {
    if (text.charCodeAt(start) !== HASH || !this.comments) return undefined;
    let end = start + 1;
    while (end < text.length && !isLineEnd(text.charCodeAt(end))) end++;
    if (!last && end + (text.charCodeAt(end) === RETURN ? 1 : 0) >= text.length) return -1;
    if (this.comments.needsSpace && end > start + 1 && text.charCodeAt(start + 1) !== SPACE) return undefined;
    this.comments.onComment(text.slice(start, end), this.line++);
    return afterLineEnd(text, end);
  }

  private splitPlainRow(text: string, start: number, rows: Row<Cell>[]): number | undefined {
    // The fast path takes a minus or a digit for part of a number, and knows nothing of runs of spaces.
    if (this.delimiter === SPACE || (this.delimiter >= MINUS && this.delimiter <= NINE)) return undefined;
    const cells: (string | number)[] = [];
    const end = splitPlain(text, start, this.delimiter, this.shortcuts, cells);
    if (end < 0) return undefined;
    rows.push({ cells: cells as Cell[], line: this.line++ });
    return afterLineEnd(text, end);
  }

  /** Returns where the next row starts, or -1 if this one may go on in text still to come. */
  private splitRow(text: string, rowStart: number, last: boolean, rows: Row<Cell>[]): number {
    const cells: string[] = [];
    let blank = true;
    let breaks = 0;
    let end = rowStart;
    for (; ; end++) {
      const start = this.skipPadding(text, end);
      let cell: string | undefined;
      if (start < text.length && text.charCodeAt(start) === QUOTE) {
        const close = closingQuote(text, start);
        if (close < 0) {
          if (last) this.openQuoteLine = this.line + breaks;
          return -1;
        }
        end = this.cellEnd(text, close + 1);
        // With more text after the closing quote, as in `"Bud" Smith`, the quotes are part of the cell.
        if (this.skipPadding(text, close + 1) >= end) {
          cell = text.slice(start + 1, close).replaceAll('""', '"');
          breaks += cell.match(/\r\n?|\n/g)?.length ?? 0;
          blank = false;
        }
      }
      if (cell === undefined) {
        end = this.cellEnd(text, start);
        let stop = end;
        while (stop > start && this.isPadding(text.charCodeAt(stop - 1))) stop--;
        cell = text.slice(start, stop);
        if (stop > start) blank = false;
      }
      if (end > start || this.delimiter !== SPACE) cells.push(cell);
      if (end === text.length || isLineEnd(text.charCodeAt(end))) break;
    }

    const isReturn = end < text.length && text.charCodeAt(end) === RETURN;
    if (!last && end + (isReturn ? 1 : 0) >= text.length) return -1;
    if (!blank || (this.keepsBareRows && cells.length > 1)) rows.push({ cells: cells as Cell[], line: this.line });
    else if (cells.length > 1) this.bareLine ??= this.line;
    this.line += breaks + 1;
    return afterLineEnd(text, end);
  }

  private cellEnd(text: string, start: number): number {
    const { delimiter, alias } = this;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === delimiter || (code <= RETURN && (code === alias || isLineEnd(code)))) break;
    }
    return end;
  }

  private skipPadding(text: string, start: number): number {
    let end = start;
    while (end < text.length && this.isPadding(text.charCodeAt(end))) end++;
    return end;
  }

  private isPadding(code: number): boolean {
    return code === SPACE || (code === TAB && this.delimiter !== TAB);
  }
}

function isLineEnd(code: number): boolean {
  return code === LINE_FEED || code === RETURN;
}

function afterLineEnd(text: string, end: number): number {
  return end + (text.startsWith("\r\n", end) ? 2 : 1);
}

function closingQuote(text: string, open: number): number {
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  return close;
}
