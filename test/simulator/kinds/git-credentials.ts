import { description, flag, list, name, object, oneOf, required, requiredSecret } from '../core/fields.js';
import { since } from '../core/since.js';
import { viewAndEdit, type Kind } from '../core/types.js';
import { containsText } from '../core/values.js';

export const gitCredential: Kind = {
  name: 'GitCredential',
  noun: 'Git credential',
  route: 'git-credentials',
  prefix: 'GitCredentials',
  permissions: viewAndEdit('GitCredential'),
  operations: ['list', 'get', 'create', 'update', 'delete'],
  shape: {
    Name: name(),
    Description: description,
    Details: required(object({ Type: oneOf('UsernamePassword'), Username: required(), Password: requiredSecret })),
    // Leaving these out keeps them.
    RepositoryRestrictions: since('2025.3', (value, at) =>
      object({ Enabled: flag(), AllowedRepositories: list(required()) })(value ?? at.previous, at),
    ),
  },
  filters: { name: (doc, part) => containsText(doc.Name, part) },
};
