/** Where a pulled change is written when the spec was merged from several: in a variant, or in a row's override. */
import { isDeepStrictEqual } from 'node:util';
import type { Override, ProjectSetSpec } from '../../api/project-set.js';
import type { Managed, ManifestSet } from '../../manifests/set.js';
import { asDoc, type Doc } from '../../octopus/index.js';
import { mapTexts } from '../../references/index.js';
import { matches } from '../../templates/matches.js';
import { cellOf, type Row } from '../../templates/rows.js';
import { namesIn } from '../../templates/substitute.js';
import { listed } from '../../text/words.js';
import { writeBack } from './write-back.js';

/** The spec with its variants, such that the chosen one gives `spec`. `note` says when that changes the others too. */
export function withVariantsAgain({ manifest, varied }: Managed, spec: Doc): { spec: Doc; note?: string } {
  if (!varied) return { spec };
  const { variants = {}, ...before } = varied.written;
  const { [varied.variant]: patch = {}, ...rest } = variants;
  const others = Object.entries(rest).filter(([, other]) => !other.omit);
  const context = { keepsBase: false, others: others.map(([, other]) => other) };
  const after = writeBack(manifest.spec, spec, { base: before, patch }, context);
  const isShared = others.length > 0 && !isDeepStrictEqual(after.base, before);
  const names = listed(others.map(([name]) => name));
  return {
    spec: { ...after.base, variants: { ...variants, [varied.variant]: after.patch } },
    note: isShared ? `What came from outside the variant was changed there, so it may change ${names} too` : undefined,
  };
}

/** The columns that name its resources tell a row from the others. Failing that, all of them do. */
function matchFor(row: Row, { template }: ProjectSetSpec, rows: Set<Row>): Override['match'] {
  const cells = (columns: string[]) =>
    Object.fromEntries(columns.flatMap((column) => (cellOf(row, column) ? [[column, cellOf(row, column)!]] : [])));
  const match = cells(template.flatMap(({ metadata }) => namesIn(metadata.name, 'row')));
  const isUnique =
    Object.keys(match).length > 0 && [...rows].every((other) => other === row || !matches(other, { match }));
  return isUnique ? match : cells([...row.cells.values()].map(({ column }) => column));
}

/** In a patch, a text from Octopus must not be read as a placeholder. */
const escaped = (spec: Doc) =>
  mapTexts(spec, {
    wanted: (text) => text.includes('$(row.'),
    change: (text) => Promise.resolve(text.replaceAll('$(row.', () => '$$(row.')),
  });

/** The overrides of the project sets during one round, so that the changes to several rows of a set add up. */
export class RowOverrides {
  readonly #overrides = new Map<ProjectSetSpec, Override[]>();

  constructor(private readonly set: ManifestSet) {}

  /** The spec of the set, with an override that gives the row's resource this spec. The template stays as it is. */
  async with(managed: Managed, spec: Doc): Promise<ProjectSetSpec> {
    const { manifest, varied } = managed;
    const [maker, row] = [managed.madeBy!.spec, managed.row!];
    const rows = new Set(this.set.managed.flatMap((each) => (each.madeBy?.spec === maker ? each.row! : [])));
    const match = matchFor(row, maker, rows);
    const overrides = [...(this.#overrides.get(maker) ?? maker.overrides ?? [])];
    // A later override would win over this one.
    let index = overrides.findLastIndex(
      (each) => matches(row, each) && (each.patches ?? isDeepStrictEqual(each.match, match)),
    );
    if (!isDeepStrictEqual(overrides[index]?.match, match)) index = overrides.length;

    const { kind, metadata } = manifest;
    const patches = [...(overrides[index]?.patches ?? [])];
    const name = maker.template.filter((each) => each.kind === kind).length > 1 ? metadata.name : undefined;
    const last = patches.findLastIndex((each) => each.kind === kind);
    const at = last >= 0 && patches[last]!.name === name ? last : patches.length;
    const before = await escaped(asDoc(varied?.written ?? manifest.spec));
    const layers = { base: before, patch: patches[at]?.spec ?? {} };
    const { patch } = writeBack(before, await escaped(spec), layers, { keepsBase: true, others: [] });
    if (Object.keys(patch).length > 0) {
      patches[at] = { kind, ...(name && { name }), spec: patch };
      overrides[index] = { ...overrides[index], match, patches };
      this.#overrides.set(maker, overrides);
    }
    return overrides.length > 0 ? { ...maker, overrides } : maker;
  }
}
