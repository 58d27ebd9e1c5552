import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Files that take a minute or more, longest first. Started late, one would run on alone while cores idle. */
const LONG = ['faults', 'multi-tenant', 'troubles', 'chart', 'ownership', 'drift', 'contract', 'installed-sdk'];

function rank({ moduleId }: TestSpecification): number {
  const index = LONG.findIndex((name) => moduleId.includes(`/${name}`));
  return index < 0 ? LONG.length : index;
}

/** Vitest's own order needs the times of an earlier run, which a new checkout lacks. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
