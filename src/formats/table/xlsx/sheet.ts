import { LIMITS, overLimit } from '../../limits.js';
import { checkTableSize } from '../assemble.js';
import type { GridCell, GridRow } from '../types.js';
import type { XmlHandler } from './archive.js';
import { displayCell, type StoredCell } from './display.js';
import { isTrue, RichText, type Workbook } from './workbook.js';

interface Position {
  row: number;
  column: number;
}

const LAST_COLUMN = 16_384;
const HIDDEN = 'this cell is hidden, and was read like the others.';

/** Reads a worksheet's XML into its filled rows. */
export class SheetReader implements XmlHandler {
  readonly rows: GridRow[] = [];
  readonly name: string;
  readonly #workbook: Workbook;
  readonly #file?: string;
  readonly #merges: [from: Position, to: Position][] = [];
  readonly #hiddenColumns = new Uint8Array(LAST_COLUMN);
  readonly #inline = new RichText();
  #position: Position = { row: 0, column: -1 };
  #rowHidden = false;
  #cell?: StoredCell;
  #inValue = false;

  constructor(workbook: Workbook, name: string, file?: string) {
    this.#workbook = workbook;
    this.name = name;
    this.#file = file;
  }

  open(name: string, attributes: Record<string, string | undefined>): void {
    if (this.#cell) {
      this.#inline.toggle(name, true);
      if (name === 'f') this.#cell.formula = true;
      if (name === 'v') this.#cell.value = '';
      this.#inValue = name === 'v';
    } else if (name === 'c') {
      this.#position.column = positionOf(attributes.r)?.column ?? this.#position.column + 1;
      this.#cell = { type: attributes.t ?? 'n', style: Number(attributes.s ?? 0), formula: false };
    } else if (name === 'row') {
      this.#position = { row: Number(attributes.r) || this.#position.row + 1, column: -1 };
      this.#rowHidden = isTrue(attributes.hidden);
    } else if (name === 'col' && isTrue(attributes.hidden)) {
      this.#hiddenColumns.fill(1, Number(attributes.min) - 1, Number(attributes.max));
    } else if (name === 'mergeCell') {
      const [from, to] = (attributes.ref ?? '').split(':').map(positionOf);
      if (from && to) this.#merges.push([from, to]);
      this.#count(1);
    }
  }

  text(text: string): void {
    if (this.#cell && this.#inValue) this.#cell.value += text;
    else this.#inline.add(text);
  }

  close(name: string): void {
    if (!this.#cell) return;
    this.#inValue = false;
    this.#inline.toggle(name, false);
    if (name === 'is') this.#cell.value = this.#inline.take();
    if (name !== 'c') return;
    const cell = displayCell(this.#cell, this.#workbook);
    this.#cell = undefined;
    this.#count(0, cell.text.length);
    if (cell.text.trim() !== '') this.#store(cell);
  }

  /** A merged cell is displayed across its whole range, so below the header each of those cells has its value. */
  spreadMerges(headerRow: number): void {
    const byNumber = new Map(this.rows.map((row) => [row.location.row, row]));
    const named = byNumber.get(headerRow)?.cells;
    for (const [from, to] of this.#merges) {
      const cell = byNumber.get(from.row)?.cells.get(from.column);
      if (!cell || from.row <= headerRow) continue;
      const area = Math.max(1, to.row - from.row + 1) * Math.max(1, to.column - from.column + 1);
      this.#count(area, area * cell.text.length);
      const spread = { ...cell, warning: 'this cell is merged with another, and was given its value.' };
      for (let row = from.row; row <= to.row; row++) {
        const cells = byNumber.get(row)?.cells;
        for (let column = from.column; cells && column <= to.column; column++) {
          if (named?.has(column) && !cells.has(column)) cells.set(column, spread);
        }
      }
    }
  }

  #store(cell: GridCell): void {
    const { row, column } = this.#position;
    if (this.rows.at(-1)?.location.row !== row) {
      this.rows.push({ location: { file: this.#file, sheet: this.name, row }, cells: new Map() });
      if (this.rows.length > 1) this.#workbook.read.rows++;
    }
    const hidden = this.#rowHidden || this.#hiddenColumns[column] === 1;
    this.rows.at(-1)?.cells.set(column, hidden ? { ...cell, warning: HIDDEN } : cell);
    this.#count(1);
  }

  #count(cells: number, characters = 0): void {
    const { read } = this.#workbook;
    const place = { file: this.#file, sheet: this.name };
    checkTableSize(place, read.rows, (read.cells += cells));
    if ((read.characters += characters) > LIMITS.tableTextBytes)
      throw overLimit(place, 'the text of the cells', 'tableTextBytes', 'Split the table');
  }
}

function positionOf(reference: string | undefined): Position | undefined {
  const [, letters, row] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/.exec(reference?.toUpperCase() ?? '') ?? [];
  if (letters === undefined) return undefined;
  return {
    row: Number(row),
    column: [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1,
  };
}
