// The same projects as customers.yaml, written with the SDK. Prints them as YAML.
import {
  deploymentProcess,
  fromSpreadsheet,
  project,
  render,
  slug,
  step,
  stepGroup,
  toYaml,
  variableSet,
} from 'octopus-operator';

// Keeps Flux's postBuild.substitute away from the variables of the scripts.
const annotations = { 'kustomize.toolkit.fluxcd.io/substitute': 'disabled' };

const deployShop = stepGroup(
  { name: 'deploy-shop', annotations },
  {
    description: "Deploys one customer's shop.",
    parameters: [
      { name: 'region', allowed: ['eu-west', 'us-east', 'ap-south'] },
      { name: 'workers', type: 'integer', default: 2 },
      { name: 'skipSmokeTest', type: 'boolean', default: false },
    ],
    steps: [
      {
        name: 'Migrate database',
        script: {
          syntax: 'Bash',
          body: [
            'set -euo pipefail',
            'database="$(get_octopusvariable Db.Name)"',
            'shop-migrate --region $(params.region) --database "${database}"\n',
          ].join('\n'),
        },
      },
      {
        name: 'Deploy site',
        actionType: 'Octopus.TentaclePackage',
        targetTags: ['shop-$(params.region)'],
        maxParallelism: '$(params.workers)',
        packages: [{ packageId: 'Shop.Web' }],
      },
      {
        name: 'Smoke test',
        disabled: '$(params.skipSmokeTest)',
        script: { syntax: 'Bash', body: 'curl --fail "#{Shop.Url}/health"' },
      },
    ],
  },
);

const customers = await fromSpreadsheet(new URL('customers.csv', import.meta.url), {
  columns: ['customer', 'account', 'region', 'workers', 'skipSmokeTest'],
});

const shops = customers.map(({ customer, account, region, workers, skipSmokeTest }) => {
  const name = `shop-${slug(customer)}`;
  const approve = step({
    name: 'Approve',
    actionType: 'Octopus.Manual',
    properties: { 'Octopus.Action.Manual.Instructions': `Ask ${customer} before going ahead.` },
  });
  const shop = step({
    name: 'Shop',
    stepGroup: { name: 'deploy-shop', parameters: { region, workers: Number(workers || 2), skipSmokeTest } },
  });
  return [
    project(name, { name: `Shop for ${customer}`, description: `Account ${account}, in ${region}.` }),
    deploymentProcess(name, { projectRef: { name }, steps: account === '007' ? [approve, shop] : [shop] }),
    variableSet(name, {
      projectRef: { name },
      variables: [
        { name: 'Shop.Url', value: `https://${slug(customer)}.shop.example.com` },
        { name: 'Db.Name', value: `shop_${account}`, scope: { steps: ['Shop - Migrate database'] } },
      ],
    }),
  ];
});

process.stdout.write(toYaml(await render([deployShop, shops])));
