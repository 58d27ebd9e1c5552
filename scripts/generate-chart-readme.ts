/** The chart's README, with a table made from the comments in values.yaml. Artifact Hub shows it. */
import { readFileSync } from 'node:fs';
import { isMap, parseDocument, type Scalar, type YAMLMap } from 'yaml';

const CHART = 'helm/octopus-operator';

const INTRO = `<!-- Generated from values.yaml by \`make generate\`. -->
# octopus-operator

A Kubernetes operator that keeps [Octopus Deploy](https://octopus.com) configuration in Git. Declare projects, deployment
processes and variables as custom resources, and read their sync status and drift with \`kubectl get octopus\`.

It needs Kubernetes 1.29 or later. \`OWNER\` is the account that publishes it:

\`\`\`sh
helm install octopus-operator oci://ghcr.io/OWNER/charts/octopus-operator \\
  --namespace octopus-system --create-namespace --set installation=production
\`\`\`

Helm then prints how to connect it to Octopus. The chart installs and upgrades the CRDs. Uninstalling it changes
nothing in Octopus.

## Values

| Value | Default | Meaning |
| --- | --- | --- |`;

const cell = (text: string) => text.replaceAll('|', '\\|');

/** A value with a comment is a row. A map without one is a group, whose members are the rows. */
function rows(map: YAMLMap, prefix = ''): string[] {
  return map.items.flatMap(({ key, value }, index) => {
    const { value: name, commentBefore } = key as Scalar;
    const comment = commentBefore ?? (index === 0 ? map.commentBefore : undefined);
    if (!comment && isMap(value) && value.items.length > 0) return rows(value, `${prefix}${name}.`);
    if (!comment) throw new Error(`${CHART}/values.yaml does not explain ${prefix}${name}. Put a comment above it.`);
    const meaning = comment.replace(/\s+/g, ' ').trim();
    return `| \`${prefix}${name}\` | \`${cell(JSON.stringify(value))}\` | ${cell(meaning)} |`;
  });
}

export function chartReadme(): Record<string, string> {
  const values = parseDocument(readFileSync(new URL(`../${CHART}/values.yaml`, import.meta.url), 'utf8'));
  return { [`${CHART}/README.md`]: [INTRO, ...rows(values.contents as YAMLMap), ''].join('\n') };
}
