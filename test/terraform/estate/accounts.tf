resource "octopusdeploy_aws_account" "aws" {
  name       = "AWS"
  access_key = "AKIAEXAMPLE"
  secret_key = var.secret
  region     = "eu-north-1"
}

resource "octopusdeploy_aws_openid_connect_account" "aws" {
  name                      = "AWS by OIDC"
  role_arn                  = "arn:aws:iam::111111111111:role/deploy"
  session_duration          = 7200
  execution_subject_keys    = ["space", "project"]
  health_subject_keys       = ["target"]
  account_test_subject_keys = ["account"]
  custom_claims             = { team = "retail" }
}

resource "octopusdeploy_azure_openid_connect" "azure" {
  name                   = "Azure by OIDC"
  application_id         = local.guid
  subscription_id        = local.guid
  tenant_id              = local.guid
  audience               = "api://AzureADTokenExchange"
  execution_subject_keys = ["space", "environment"]
}

resource "octopusdeploy_azure_service_principal" "azure" {
  name                      = "Azure"
  application_id            = local.guid
  subscription_id           = local.guid
  tenant_id                 = local.guid
  password                  = var.secret
  azure_environment         = "AzureUSGovernment"
  authentication_endpoint   = "https://login.example.com/"
  resource_manager_endpoint = "https://management.example.com/"
}

resource "octopusdeploy_azure_subscription_account" "classic" {
  name                    = "Azure classic"
  subscription_id         = local.guid
  certificate             = var.pfx_base64
  azure_environment       = "AzureCloud"
  management_endpoint     = "https://management.example.com/"
  storage_endpoint_suffix = "storage.example.com"
}

resource "octopusdeploy_gcp_account" "google" {
  name     = "Google"
  json_key = base64encode(var.secret)
}

resource "octopusdeploy_generic_oidc_account" "vault" {
  name                   = "Vault"
  audience               = "vault"
  execution_subject_keys = ["space"]
}

resource "octopusdeploy_ssh_key_account" "ssh" {
  name                   = "SSH"
  username               = "deploy"
  private_key_file       = base64encode(var.secret)
  private_key_passphrase = var.secret
}

resource "octopusdeploy_token_account" "token" {
  name  = "Token"
  token = var.secret
}

resource "octopusdeploy_username_password_account" "database" {
  name                              = "Database"
  description                       = "For migrations"
  username                          = "shop"
  password                          = var.secret
  environments                      = local.environments
  tenanted_deployment_participation = "Tenanted"
  tenants                           = [octopusdeploy_tenant.north.id]
}
