/** An action that stands for a Platform Hub process template. */
import { PROCESS_TEMPLATE } from '../../../api/step-rules.js';
import type { Action, PackageReference } from '../../../api/steps.js';
import { byText, compact, identify, type Context } from '../../../engine/index.js';
import { asDoc, asDocs, asText, type Doc } from '../../../octopus/index.js';
import { feed, parsePackageJson } from './packages.js';
import type { BagReader, BagWriter } from './properties.js';

type Use = NonNullable<Action['processTemplate']>;

const SLUG = 'Octopus.Action.ProcessTemplate.Reference.Slug';
const VERSION_MASK = 'Octopus.Action.ProcessTemplate.Reference.VersionMask';

/** The package that goes with a new package parameter. */
const packageFor = ({ name, packageId, feed }: NonNullable<Use['packageParameters']>[number]): PackageReference => ({
  name,
  packageId,
  feed,
  properties: { PackageParameterName: name, SelectionMode: 'deferred' },
});

/** The same as a view shows them, for leaving those out. */
export const impliedPackages = (use: Use | undefined, terse: boolean) =>
  use?.packageParameters?.map((each) => ({
    ...(!terse && { acquisitionLocation: 'Server', version: '' }),
    ...packageFor(each),
  }));

/**
 * Fills the bag, and gives the packages that go with the package parameters.
 * @param held The action's packages. A parameter says only which package, so the rest of each stays.
 */
export async function writeProcessTemplate(use: Use, held: PackageReference[], bag: BagWriter, context: Context) {
  bag.set(SLUG, use.slug);
  bag.set(VERSION_MASK, use.versionMask);
  await bag.add('parameters', { plain: use.parameters, from: use.parametersFrom });

  const packages: PackageReference[] = [];
  for (const parameter of use.packageParameters ?? []) {
    const { name, packageId, feed: feedName } = parameter;
    const value: Doc = { ...parsePackageJson(asText(bag.held(name))), PackageId: packageId };
    await context.field.at('packageParameters', () => feed.write(feedName, value, context, 'default'));
    bag.set(name, JSON.stringify(value));
    const same = held.find((each) => each.name === name && each.packageId === packageId);
    packages.push(same ? { ...same, feed: feedName } : packageFor(parameter));
  }
  return packages;
}

export async function readProcessTemplate(action: Doc, bag: BagReader, context: Context): Promise<Use | undefined> {
  const [slug, versionMask] = [bag.peek(SLUG), bag.peek(VERSION_MASK)];
  if (action.ActionType !== PROCESS_TEMPLATE || !slug || !versionMask) return undefined;
  bag.take(SLUG);
  bag.take(VERSION_MASK);

  const packageParameters: NonNullable<Use['packageParameters']> = [];
  const names = asDocs(action.Packages).map((reference) => asText(asDoc(reference.Properties).PackageParameterName));
  for (const name of names.sort(byText)) {
    const value = parsePackageJson(bag.peek(name) ?? '');
    if (!value) continue;
    bag.take(name);
    const item = compact({ name, packageId: asText(value.PackageId), feed: await feed.read(value, context) });
    packageParameters.push(identify(item, { id: '', label: name, ordered: false }));
  }
  const { plain, from } = await bag.values(bag.keys().filter((key) => !key.startsWith('Octopus')));
  return compact({
    slug,
    versionMask,
    parameters: plain,
    parametersFrom: from,
    packageParameters: packageParameters.length > 0 ? packageParameters : undefined,
  });
}
