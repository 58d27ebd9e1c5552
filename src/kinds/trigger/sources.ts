/** What feed and Git triggers watch. */
import type { TriggerSpec } from '../../api/trigger.js';
import * as codec from '../shared/codecs.js';
import { partOfStep, type StepPackage } from '../shared/steps/references.js';

export const watchedPackages = codec.unordered('Packages', partOfStep<StepPackage>('package', 'PackageReference'));

type GitSource = NonNullable<TriggerSpec['git']>['sources'][number];

export const watchedRepositories = codec.unordered(
  'Sources',
  codec.combine<GitSource>(
    partOfStep<GitSource>('gitDependency', 'GitDependencyName'),
    codec.fields<GitSource>(
      { includeFilePaths: codec.texts('IncludeFilePaths'), excludeFilePaths: codec.texts('ExcludeFilePaths') },
      'default',
    ),
  ),
);
