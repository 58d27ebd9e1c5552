#!/usr/bin/env bash
# Installs the agent in the current namespace, with the certificate that cert-manager issued. Arguments go to Helm.
set -euo pipefail

kubectl wait --for=condition=Ready certificate/agent
pem=$(kubectl get secret agent-tls -o go-template='{{index .data "tls.crt" | base64decode}}{{index .data "tls.key" | base64decode}}')

# The chart takes no Secret for this, only a PKCS #12 file without a password, in base64.
identity=$(openssl pkcs12 -export -keypbe NONE -certpbe NONE -nomac -passout pass: \
  -inkey <(echo "$pem") -in <(echo "$pem") | openssl base64 -A)

helm install agent oci://registry-1.docker.io/octopusdeploy/kubernetes-agent --version '3.*.*' \
  --values "$(dirname "$0")/values.yaml" --set-file agent.certificate=<(printf %s "$identity") "$@"
