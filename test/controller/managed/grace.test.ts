import { describe, expect, it } from 'vitest';
import { Problem } from '../../../src/engine/index.js';
import { graceBeforeReport, ProcessGrace } from '../../../src/controller/managed/grace.js';

const child = (kind, { namespace = 'team', project = 'shop', spec = {}, status = {} } = {}): any => ({
  kind,
  metadata: { namespace, name: 'any' },
  spec: { projectRef: { name: project }, ...spec },
  status,
});
const withCondition = (type) => ({ status: { conditions: [{ type, status: 'True' }] } });

describe('the first report of a wait', () => {
  const waiting = new Problem('DependencyNotReady', 'Waiting');
  const urgent: any = { priority: 'urgent' };

  it('is left to a retry, which does not put it off again', () => {
    const retry: any = graceBeforeReport(child('VariableSet'), waiting, urgent);
    expect(retry.next).toBe('again');
    expect(graceBeforeReport(child('VariableSet'), waiting, retry)).toBeUndefined();
  });

  it('is not put off for another problem, or once status says something', () => {
    expect(graceBeforeReport(child('VariableSet'), new Problem('Rejected', 'No'), urgent)).toBeUndefined();
    expect(graceBeforeReport(child('VariableSet', withCondition('Ready')), waiting, urgent)).toBeUndefined();
  });
});

describe("a project's new child", () => {
  function ask(resource, process, priority = 'urgent', changes = [[undefined, process]]) {
    const cluster: any = { get: () => process, onChange: (handler) => changes.forEach((change) => handler(...change)) };
    const watched = [];
    const run: any = { priority, watch: (topic) => watched.push(topic) };
    return { outcome: new ProcessGrace(cluster).for(resource, run) as any, watched };
  }
  const [variables, process] = [child('VariableSet'), child('DeploymentProcess')];

  it('waits for a new process once, and wakes with it', () => {
    const { outcome, watched } = ask(variables, process);
    expect(watched).toEqual(['DeploymentProcess/team/any']);
    expect(ask(variables, process, outcome.priority).outcome).toBeUndefined();
  });

  it.each([
    ['has been synced', { status: { id: 'deploymentprocess-Projects-1' } }],
    ['is stalled', withCondition('Stalled')],
    ['is suspended', { spec: { suspend: true } }],
    ["is another project's", { project: 'warehouse' }],
    ['is in another namespace', { namespace: 'other' }],
  ])('does not wait for a process that %s', (_, fields) => {
    expect(ask(variables, child('DeploymentProcess', fields)).outcome).toBeUndefined();
  });

  it('does not wait for a process that has gone to another project', () => {
    const moved = child('DeploymentProcess', { project: 'warehouse' });
    const changes = [
      [undefined, process],
      [process, moved],
    ];
    expect(ask(variables, moved, 'urgent', changes).outcome).toBeUndefined();
  });

  it('does not wait when it is the process, or has been synced itself', () => {
    expect(ask(process, process).outcome).toBeUndefined();
    expect(ask(child('VariableSet', { status: { id: 'variableset-Projects-1' } }), process).outcome).toBeUndefined();
  });
});
