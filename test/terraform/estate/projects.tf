resource "octopusdeploy_project" "shop" {
  name                                 = "Shop"
  description                          = "The storefront"
  project_group_id                     = octopusdeploy_project_group.retail.id
  lifecycle_id                         = octopusdeploy_lifecycle.standard.id
  tenanted_deployment_participation    = "TenantedOrUntenanted"
  included_library_variable_sets       = [octopusdeploy_library_variable_set.shared.id, octopusdeploy_script_module.helpers.id]
  default_guided_failure_mode          = "On"
  default_to_skip_if_already_installed = true
  release_notes_template               = "Built from #{Branch}"
  project_tags                         = [octopusdeploy_tag.silver.canonical_tag_name]
  connectivity_policy {
    allow_deployments_to_no_targets = true
    exclude_unhealthy_targets       = true
    skip_machine_behavior           = "SkipUnavailableMachines"
    target_roles                    = ["web"]
  }
  template {
    name             = "Shop.Url"
    label            = "Public address"
    display_settings = { "Octopus.ControlType" = "SingleLineText" }
  }
  jira_service_management_extension_settings {
    connection_id             = "service-desk"
    is_enabled                = true
    service_desk_project_name = "Changes"
  }
  servicenow_extension_settings {
    connection_id                       = "service-now"
    is_enabled                          = true
    is_state_automatically_transitioned = true
    standard_change_template_name       = "Deployment"
  }
}

resource "octopusdeploy_project" "in_git" {
  name             = "In Git"
  project_group_id = octopusdeploy_project_group.retail.id
  lifecycle_id     = octopusdeploy_lifecycle.standard.id
  git_library_persistence_settings {
    git_credential_id  = octopusdeploy_git_credential.git.id
    url                = "https://git.example.com/in-git.git"
    base_path          = ".octopus/in-git"
    default_branch     = "main"
    protected_branches = ["release/*"]
  }
}

resource "octopusdeploy_channel" "hotfix" {
  project_id   = octopusdeploy_project.shop.id
  name         = "Hotfix"
  lifecycle_id = octopusdeploy_lifecycle.standard.id
  tenant_tags  = [octopusdeploy_tag.gold.canonical_tag_name]
  rule {
    version_range = "[1.0,2.0)"
    tag           = "^hotfix"
    action_package { deployment_action = octopusdeploy_process_step.site.name }
  }
  custom_field_definitions = [{ field_name = "Ticket", description = "What it mends" }]
}

resource "octopusdeploy_channel" "previews" {
  project_id                          = octopusdeploy_project.shop.id
  name                                = "Previews"
  type                                = "EphemeralEnvironment"
  parent_environment_id               = octopusdeploy_parent_environment.previews.id
  ephemeral_environment_name_template = "pr-#{Octopus.Release.Number}"
}

resource "octopusdeploy_runbook" "backup" {
  project_id         = octopusdeploy_project.shop.id
  name               = "Backup"
  environment_scope  = "Specified"
  environments       = [octopusdeploy_environment.production.id]
  multi_tenancy_mode = "TenantedOrUntenanted"
  retention_policy_with_strategy {
    strategy         = "Count"
    quantity_to_keep = 30
    unit             = "Days"
  }
}

resource "octopusdeploy_variable" "host" {
  owner_id    = octopusdeploy_project.shop.id
  name        = "Db.Host"
  type        = "String"
  value       = "db.example.com"
  description = "Where the data is"
  scope {
    environments = [octopusdeploy_environment.production.id]
    actions      = [octopusdeploy_process_step.site.action_id]
    channels     = [octopusdeploy_channel.hotfix.id]
    machines     = [octopusdeploy_listening_tentacle_deployment_target.web.id]
    roles        = ["web"]
    tenant_tags  = [octopusdeploy_tag.gold.canonical_tag_name]
    processes    = [octopusdeploy_project.shop.id]
  }
}

resource "octopusdeploy_variable" "preview_host" {
  owner_id = octopusdeploy_project.shop.id
  name     = "Db.Host"
  type     = "String"
  value    = "preview.example.com"
  scope { environments = [octopusdeploy_parent_environment.previews.id] }
}

resource "octopusdeploy_variable" "password" {
  owner_id        = octopusdeploy_library_variable_set.shared.id
  name            = "Db.Password"
  type            = "Sensitive"
  is_sensitive    = true
  sensitive_value = var.secret
}

resource "octopusdeploy_variable" "size" {
  owner_id = octopusdeploy_project.shop.id
  name     = "Size"
  type     = "String"
  value    = "small"
  prompt {
    label       = "Size"
    is_required = true
    display_settings {
      control_type = "Select"
      select_option {
        value        = "small"
        display_name = "Small"
      }
    }
  }
}

resource "octopusdeploy_variable" "typed" {
  for_each = {
    AmazonWebServicesAccount = octopusdeploy_aws_account.aws.id
    AzureAccount             = octopusdeploy_azure_service_principal.azure.id
    Certificate              = octopusdeploy_certificate.shop.id
    GenericOidcAccount       = octopusdeploy_generic_oidc_account.vault.id
    GoogleCloudAccount       = octopusdeploy_gcp_account.google.id
    UsernamePasswordAccount  = octopusdeploy_username_password_account.database.id
    WorkerPool               = octopusdeploy_static_worker_pool.builders.id
  }
  owner_id = octopusdeploy_project.shop.id
  name     = each.key
  type     = each.key
  value    = each.value
}

resource "octopusdeploy_tenant" "north" {
  name        = "North"
  description = "The northern shops"
  tenant_tags = [octopusdeploy_tag.gold.canonical_tag_name]
}

resource "octopusdeploy_tenant_project" "north" {
  tenant_id       = octopusdeploy_tenant.north.id
  project_id      = octopusdeploy_project.shop.id
  environment_ids = local.environments
}

resource "octopusdeploy_tenant_project_variable" "url" {
  tenant_id   = octopusdeploy_tenant_project.north.tenant_id
  project_id  = octopusdeploy_project.shop.id
  template_id = octopusdeploy_project.shop.template[0].id
  value       = "https://north.example.com"
  scope { environment_ids = [octopusdeploy_environment.production.id] }
}

resource "octopusdeploy_tenant_common_variable" "support" {
  tenant_id               = octopusdeploy_tenant_project.north.tenant_id
  library_variable_set_id = octopusdeploy_library_variable_set.shared.id
  template_id             = octopusdeploy_library_variable_set.shared.template[0].id
  value                   = "north@example.com"
}
