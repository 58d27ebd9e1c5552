# House rules: see docs/guides/rules.md.
apiVersion: octopus-operator.dev/v1alpha1
kind: ClusterOctopusRule
metadata: { name: approval }
spec:
  kinds: [DeploymentProcess]
  # A step whose condition is not Success can still run after the approval is refused.
  expression: |
    size(stepsIn('Production')) == 0 ||
    (stepsIn('Production')[0].actionType == 'Octopus.Manual' && stepsIn('Production')[0].always &&
     !stepsIn('Production').exists(step, step.alongside == stepsIn('Production')[0].name))
  message: The first step in Production must be an approval, and the others must wait for it
---
apiVersion: octopus-operator.dev/v1alpha1
kind: ClusterOctopusRule
metadata: { name: no-plain-passwords }
spec:
  kinds: ['*']
  expression: size(passwords) == 0
  message: Take passwords from a Secret. The command lint says where they are
---
apiVersion: octopus-operator.dev/v1alpha1
kind: ClusterOctopusRule
metadata: { name: approved-feeds }
spec:
  kinds: [DeploymentProcess, OctopusRunbook]
  expression: |
    !has(object.spec.steps) || object.spec.steps.all(step, (has(step.actions) ? step.actions : [step]).all(action,
      (action.packages + (has(action.container) ? [action.container] : [])).all(each,
        !has(each.feed) || each.feed in ['Charts', 'Registry']) &&
      action.properties.all(key, !key.endsWith('.FeedId') || action.properties[key] in ['Charts', 'Registry'])))
  message: Packages and images come from the built-in feed, Charts or Registry
---
apiVersion: octopus-operator.dev/v1alpha1
kind: ClusterOctopusRule
metadata: { name: project-names }
spec:
  kinds: [OctopusProject]
  action: Warn
  exempt: [sandbox-*]
  expression: name.matches('^[A-Z][A-Za-z0-9 ]+$')
  message: Name a project in plain words, with a capital letter
