# A server has one such setting. The anonymous one is written first, and the other takes its place.
resource "octopusdeploy_platform_hub_version_control_anonymous_settings" "hub" {
  url            = "https://git.example.com/open-hub.git"
  default_branch = "main"
  base_path      = ".octopus"
}

resource "octopusdeploy_platform_hub_version_control_username_password_settings" "hub" {
  url            = "https://git.example.com/hub.git"
  default_branch = "trunk"
  base_path      = ".octopus/hub"
  username       = "hub"
  password       = var.secret
  depends_on     = [octopusdeploy_platform_hub_version_control_anonymous_settings.hub]
}

resource "octopusdeploy_platform_hub_aws_account" "aws" {
  name       = "Hub AWS"
  access_key = "AKIAEXAMPLE"
  secret_key = var.secret
}

resource "octopusdeploy_platform_hub_aws_openid_connect_account" "aws" {
  name                   = "Hub AWS by OIDC"
  role_arn               = "arn:aws:iam::111111111111:role/hub"
  session_duration       = "7200"
  execution_subject_keys = ["space"]
}

resource "octopusdeploy_platform_hub_azure_oidc_account" "azure" {
  name            = "Hub Azure by OIDC"
  application_id  = local.guid
  subscription_id = local.guid
  tenant_id       = local.guid
  audience        = "api://AzureADTokenExchange"

  execution_subject_keys    = ["space"]
  health_subject_keys       = ["target"]
  account_test_subject_keys = ["account"]
}

resource "octopusdeploy_platform_hub_azure_service_principal_account" "azure" {
  name            = "Hub Azure"
  application_id  = local.guid
  subscription_id = local.guid
  tenant_id       = local.guid
  password        = var.secret
}

resource "octopusdeploy_platform_hub_gcp_account" "google" {
  name     = "Hub Google"
  json_key = base64encode(var.secret)
}

resource "octopusdeploy_platform_hub_generic_oidc_account" "vault" {
  name                   = "Hub Vault"
  audience               = "vault"
  execution_subject_keys = ["space"]
}

resource "octopusdeploy_platform_hub_username_password_account" "database" {
  name        = "Hub database"
  description = "For process templates"
  username    = "hub"
  password    = var.secret
}

resource "octopusdeploy_platform_hub_git_credential" "git" {
  name                    = "Hub Git"
  username                = "hub"
  password                = var.secret
  repository_restrictions = { enabled = true, allowed_repositories = ["https://git.example.com/hub.git"] }
}
