import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** The longest files, longest first. Started late, one would run on alone while cores idle. */
const LONG = [
  'faults',
  'chart',
  'ownership',
  'e2e/project-set',
  'troubles',
  'drift',
  'overload',
  'corpus',
  'contract',
  'installed-sdk',
];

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
