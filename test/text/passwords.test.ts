import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { maskPasswords, nameInPath, passwordsIn, withoutPasswords } from '../../src/text/passwords.js';

describe('passwords in plain text', () => {
  it.each([
    ['https://bob:«hunter2»@feed.example/v3/index.json'],
    ['https://«t0ken»@git.example/a.git'],
    ['https://«t0ken:x-oauth-basic»@git.example/a.git'],
    ['https://«t0ken:»@git.example/a.git'],
    ['https://bob:«p@ss»@feed.example'],
    ['https://bob:«a/b+c»@feed.example/x'],
    ['git clone "https://oauth2:«abc»@git.example/a.git" && ls'],
    ['postgres://app:«hunter2»@db:5432/shop'],
    ['redis://:«hunter2»@cache'],
    ['https://hooks.example/x?a=1&token=«abcd1234efgh»&b=2'],
    ['https://a.blob.example/c?sv=1&sig=«abcd1234%3D»'],
    ['Server=db;User Id=sa;Password=«two words»;Encrypt=true'],
    ['Server=#{Host}; Pwd = «x1»'],
    ['Password=«hunter2»;Server=db'],
    ['Server=db;Password="«a;b»";'],
    ['Password=«two words»;Server=db'],
    ['Password = «hunter2»; Server = db'],
    ['Server=db;Password=«$ecret1»;'],
    ['Server=db;Password=«ab(c"d»;Encrypt=true'],
    ['Driver={SQL Server};Pwd=«{a;b}»;'],
    ['https://bob:«$ecret1»@feed.example'],
    ['jdbc:oracle:thin:scott/«tiger»@db:1521:shop'],
    ['app:«hunter2»@tcp(db:3306)/shop'],
    ['<add key="Smtp.Password" value="«hunter2»" />'],
    ['<password>«hunter2»</password>'],
    ['[{"key":"DB_PASSWORD","value":"«hunter2»"}]'],
    ['env:\n  - name: DB_PASSWORD\n    value: «hunter2»\n'],
    ['{"a":"{\\"password\\":\\"«hunter2»\\"}"}'],
    ['mysql --password «hunter2» shop'],
    ['Connect-Shop -Password "«two words»"'],
    ['curl -s -u bob:«hunter2» https://feed.example'],
    ['curl -H "Authorization: Basic «Ym9iOmh1bnRlcjI=»"'],
    ['Bearer «abcdef0123456789»'],
    ['AccountName=a;AccountKey=«abcdefgh12==»;'],
    ['host=db password=«hunter2» user=app'],
    ['$password = "«hunter2»"\nWrite-Host ok'],
    ['export DB_PASSWORD=«hunter2»'],
    ['{"user": "a", "password": "«hunter2»"}'],
    ['db:\n  password: «hunter2»\n  user: a'],
    [`curl -H "Authorization: Bearer «ghp_${'a1'.repeat(18)}»"`],
    [`echo «xoxb-${'1'.repeat(12)}-${'aB3'.repeat(8)}»`],
    [`-apiKey «API-${'A1'.repeat(14)}»`],
  ])('masks %j', (marked) => {
    const masked = marked.replace(/«.*?»/g, '(secret)');
    expect(maskPasswords(marked.replace(/[«»]/g, ''))).toBe(masked);
    expect(maskPasswords(masked)).toBe(masked);
  });

  it.each([
    'ssh://git@git.example/a.git',
    'https://acme@dev.azure.com/acme/shop/_git/shop',
    'https://registry.example:8443/@scope/name',
    'https://example.com/?to=bob@example.com',
    'https://#{User}:#{Password}@feed.example',
    'https://$USER:$TOKEN@git.example',
    'Server=db;Password=#{Db.Password | UriEscape};',
    '$password = $OctopusParameters["Db.Password"]',
    'password=$(get_octopusvariable "Db.Password")',
    'password = get_octopusvariable("Db.Password")',
    'connect(user=user, password=password, host=host)',
    '"Server=db;Password=" + password + ";"',
    'if (password == other) return',
    'Enter the password: it is on the card',
    'CONNECTION="Server=db;Password=$PASSWORD"',
    'docker login --password "$PASSWORD" --password-stdin',
    'Give --password on the command line',
    'curl -u "bob:#{Password}" https://feed.example',
    '[{"key":"DB_PASSWORD","value":"#{Db.Password}"},{"key":"PORT","value":"80"}]',
    'ansible-playbook --private-key /home/ec2-user/.ssh/deploy.pem site.yml',
    'Basic infrastructure',
    'imagePullSecret: registry-login',
    '- secretKey: username',
    'spec.password: "x" is not an object',
  ])('leaves %j', (text) => expect(maskPasswords(text)).toBe(text));

  it.each([
    ['Smtp.Password', 'x', true],
    ['DB_PASS', 'two words', true],
    ['Db.Password.Prod', 'x', true],
    ['DbPassword2', 'x', true],
    ['Db[Password]', 'x', true],
    ['DbPass', 'x', true],
    ['Slack.Token', 'abcd1234', true],
    ['Client Secret', 'abcd1234', true],
    ['Password.Db', 'hunter2', true],
    ['DB_PASSWORD_EU', 'Summer!', true],
    ['ApiKey.Stripe', 'sk_4eC39HqLyjWD', true],
    ['SECRET_KEY_BASE', '9f86d081884c7d65', true],
    ['Jwt.SigningKey', 'c2lnbmluZw==', true],
    ['GitHub.PAT', 'x7Kq92LmZ0', true],
    ['ClientSecret', 'hunter2', true],
    ['Password.Db', 'correcthorse', true],
    ['Password.User', 'S3cr3t!pw', true],
    ['Password.KeyStore', 'S3cr3t!pw', true],
    ['Password.Orders', 'Summer#Time', true],
    ['Password.Orders', '/k9Xq2+LmZp8wA==', true],
    ['Passwords[Orders]', 'S3cr3t!pw', true],
    ['SQLPasswordOrders', 'S3cr3t!pw', true],
    ['ApiKey.Maps', 'AbCdEfGhIjKlMnOpQrStUvWx', true],
    ['ApiKey.Tenant', '9f8e7d6c5b4a39281706f5e4', true],
    ['Tokens.Slack', 'abcd1234efgh5678', true],
    ['ClientSecret.Azure', '~bc8Q~xYzAbCdEf1GhiJkLmNoP2qR', true],
    ['StorageKey', '/Eby8vdM02xNOcq/K1SZFPTOtr', true],
    ['Webhook.Secret', 'https://a.example/hooks/9f8e7d6c5b4a', true],
    ['Jwt.Secret', 'my-super-secret', true],
    ['Db.Password', '/summer2024', true],
    ['Db.Password', '/Summer/2024', true],
    ['Db.Password', '/aB3/xY9kq2L', true],
    ['ApiKey', '/aBcDeFg/hIjKlMn', true],
    ['Db.Password', '/prod2/db1/password', false],
    ['Routes.ResetPassword', '/Account/ResetPassword', false],
    ['Flags.AccessToken', 'placeholder', false],
    ['Token.Ttl', '3600000ms', false],
    ['TokenLifespan', '15minutes', false],
    ['Token.Refresh', 'PT1H30M', false],
    ['Token.Server', 'auth0prod.example.com', false],
    ['Token.Tenant', '72f988bf-86f1-41af-91ab-2d7cd011db47', false],
    ['Secrets.Region', 'westeurope2', false],
    ['Secrets.Db', 'myapp/production2/db', false],
    ['Password.Hasher', 'PBKDF2', false],
    ['Password.User', 'svc0001', false],
    ['Password.LastChanged', '2024-01-15T10:00:00Z', false],
    ['PasswordReset.From', 'noreply@example.com', false],
    ['Table.PrimaryKey', 'address1', false],
    ['S3.StorageKey', 'terraform/prod2024.tfstate', false],
    ['EncryptionKey', 'arn:aws:kms:eu-west-1:123456789012:key/1234abcd-12ab', false],
    ['Ssl.PrivateKey', '/etc/ssl/private/server.key', false],
    ['Ssl.PrivateKey', 'C:\\certs\\server.key', false],
    ['Endpoints.Token', 'https://login.example.com/oauth2/token', false],
    ['Routes.ResetPassword', '/account/reset', false],
    ['Features.ResetPassword', 'enabled', false],
    ['ExistingSecret', 'orders-db-creds', false],
    ['Db.Password', '@Microsoft.KeyVault(VaultName=v1;SecretName=db)', false],
    ['Db.Password', '$DB_PASSWORD', false],
    ['Token.ClientId', '9f86d081-884c', false],
    ['Secret.Db', 'db-login-v2', false],
    ['Table.PrimaryKey', 'OrderId', false],
    ['Password.Reset.Page', 'https://a.example/v2', false],
    ['Password.Algorithm', 'SHA256', false],
    ['gitCredential', 'GitHub2024', false],
    ['Smtp.Password', '#{Vault.Smtp}', false],
    ['Smtp.Password', '${SMTP_PASSWORD}', false],
    ['Smtp.Password', '', false],
    ['Require Password', 'True', false],
    ['Password.MinLength', '12', false],
    ['Bypass', 'everything', false],
  ])('takes %s = %j for a password: %s', (name, value, is) => {
    const spec = { variables: [{ name, value }], properties: { [name]: value } };
    const paths = [
      ['variables', 0, 'value'],
      ['properties', name],
    ];
    expect(passwordsIn(spec).map(({ path }) => path)).toEqual(is ? paths : []);
    for (const path of [`variables[${name} (Test (EU))].value`, `steps[A (b)].properties[${name}]`])
      expect(withoutPasswords(value, nameInPath(path))).toBe(is ? '(secret)' : value);
  });

  it("tells the id of an AWS key, which is no secret, from another service's access key", () => {
    const id = `AKIA${'Q3'.repeat(8)}`;
    expect(passwordsIn({ accessKey: id })).toEqual([]);
    expect(passwordsIn({ accessKey: 'c3RvcmFnZS1rZXk=' })).toHaveLength(1);
  });

  it('never shows the password of an address, whatever stands around it', () => {
    const password = fc.string({ unit: fc.constantFrom(...'aZ9!*+-_.~@:') }).map((text) => `planted${text}`);
    fc.assert(
      fc.property(fc.string(), password, fc.string(), (before, secret, after) => {
        expect(maskPasswords(`${before} https://bob:${secret}@host/${after}`)).not.toContain('planted');
      }),
      { seed: 1 },
    );
  });
});
