/** What must hold under either tool. The tests run in order, on one site. */
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { ownerIn } from '../../../src/octopus/index.js';
import { environment } from '../../support/manifests.js';
import type { Site } from './site.js';

export interface Tool {
  /** Applies the shipped example, pointed at the site's repository. */
  start(): Promise<unknown>;
  /** Has it look at the repository now. */
  refresh(): Promise<unknown>;
  /** `ready`, `failed` or `waiting` once it has applied this commit, with its message. */
  verdict(commit: string): Promise<string>;
  /** Further ways to suspend and resume the project example-shop. */
  pauses: [suspend: () => Promise<unknown>, resume: () => Promise<unknown>][];
  /** Deletes the application, with its resources. */
  remove(): Promise<unknown>;
}

/** @param onceReady Declares tests that are particular to the tool, and need the examples. */
export function scenario(open: () => { site: Site; tool: Tool }, onceReady = () => {}) {
  const all = (collection) => open().site.octopus.person.get(`${collection}?take=1000`).Items;
  const named = (collection, name) => all(collection).find(({ Name }) => Name === name);
  const holding = (text) => all('deploymentprocesses').filter((each) => JSON.stringify(each).includes(text)).length;
  const verdict = (commit, pattern) => expect.poll(() => open().tool.verdict(commit)).toMatch(pattern);

  async function push(path, change) {
    const { site, tool } = open();
    site.edit(path, change);
    const commit = await site.repository.commit(`Edit ${path}`);
    await tool.refresh();
    return commit;
  }

  /** While one write of the commit is kept from Octopus, the tool must not call the commit ready. */
  async function waitsFor(path, change, write) {
    let letThrough;
    const gate = new Promise((resolve) => (letThrough = resolve));
    const fault = open().site.octopus.injectFault({ method: 'PUT', ...write, before: () => gate });
    const commit = await push(path, change);
    await expect.poll(() => fault.hits).toBe(1);
    await verdict(commit, /^waiting/);
    // Longer than either tool takes to look at health again.
    for (const until = Date.now() + 8_000; Date.now() < until;)
      expect(await open().tool.verdict(commit)).toMatch(/^waiting/);
    letThrough();
    await verdict(commit, /^ready/);
  }

  it('brings the examples to Ready, with the variables of their scripts intact', async () => {
    const { site, tool } = open();
    site.addExamples();
    const commit = await site.repository.commit('Add the examples');
    await tool.start();
    await verdict(commit, /^ready/);
    expect(all('projects')).toHaveLength(51);
    expect(holding('${database}')).toBe(50);
  });

  onceReady();

  it('is ready with an edit of a step group only once every process holds it', async () => {
    const change = (text) => text.replace('shop-migrate', 'shop-upgrade');
    await waitsFor('per-customer/deploy-shop.yaml', change, { path: /deploymentprocess/, skip: 49 });
    expect(holding('shop-upgrade')).toBe(50);
  });

  it('is ready with an edit of a table only once Octopus holds it', async () => {
    const change = (text) => text.replace('Zinc Tools,050', 'Zinc Tools,051');
    await waitsFor('per-customer/customers.csv', change, { path: /variables/ });
    expect(named('projects', 'Shop for Zinc Tools').Description).toContain('Account 051');
  });

  it('fails on a refusal, and recovers with the commit that mends it', async () => {
    const { site } = open();
    site.octopus.person.post('environments', { Name: 'Taken' });
    writeFileSync(site.file('extra.yaml'), stringify(environment('Taken', { deletionPolicy: 'Delete' })));
    await verdict(await push('kustomization.yaml', (text) => `${text}  - extra.yaml\n`), /^failed/);
    await verdict(await push('extra.yaml', (text) => text.replace('name: Taken', 'name: Extra')), /^ready/);
    expect(named('environments', 'Extra')).toBeDefined();
  });

  it('leaves a pause alone, and with it a hot fix', async () => {
    const { site, tool } = open();
    const plugin = ['suspend', 'resume'].map((verb) => () => site.plugin(verb, 'example-shop'));
    const path = `deploymentprocesses/${named('projects', 'Example Shop').DeploymentProcessId}`;
    const reason = async () => {
      const { status } = await site.get('octopus', 'deploymentprocess', 'example-shop');
      return status.conditions.find(({ type }) => type === 'Ready').reason;
    };
    for (const [round, [suspend, resume]] of [plugin, ...tool.pauses].entries()) {
      await suspend();
      await expect.poll(reason).toBe('Suspended');
      site.octopus.person.edit(path, (doc) => (doc.Steps[0].Actions[0].Notes = 'Hot fix'));
      // The tool writes the paused project itself.
      const commit = await push('shop-project.yaml', (text) =>
        text.replace(/name: Example Shop\d*/, `name: Example Shop${round}`),
      );
      await expect
        .poll(async () => (await site.get('octopus', 'octopusproject', 'example-shop')).spec.name)
        .toBe(`Example Shop${round}`);
      await verdict(commit, /^waiting/);
      expect([await reason(), holding('Hot fix')]).toEqual(['Suspended', 1]);
      await resume();
      await verdict(commit, /^ready/);
      await expect.poll(() => holding('Hot fix')).toBe(0);
    }
  });

  it('prunes by the deletion policy', async () => {
    open().site.edit('per-customer/customers.csv', (text) => text.replace(/^Zinc Tools.*\n/m, ''));
    await verdict(await push('kustomization.yaml', (text) => text.replace('  - extra.yaml\n', '')), /^ready/);
    await expect.poll(() => named('environments', 'Extra')).toBeUndefined();
    await expect.poll(() => ownerIn(named('projects', 'Shop for Zinc Tools').Description)).toBeUndefined();
  });

  it('leaves everything in Octopus, without an owner, when the application is deleted', async () => {
    const { site, tool } = open();
    await tool.remove();
    const kinds = async () => (await site.get('octopus', 'octopus')).items.map(({ kind }) => kind);
    await expect.poll(kinds).toEqual(['OctopusConnection']);
    expect(all('projects').map(({ Description }) => ownerIn(Description))).toEqual(Array(51).fill(undefined));
    expect(holding('shop-upgrade')).toBe(50);
  });
}
