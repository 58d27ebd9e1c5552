resource "octopusdeploy_environment" "test" {
  name                         = "Test"
  description                  = "Where changes are tried"
  allow_dynamic_infrastructure = true
  sort_order                   = 1
}

resource "octopusdeploy_environment" "production" {
  name               = "Production"
  use_guided_failure = true
  sort_order         = 2
  environment_tags   = [octopusdeploy_tag.gold.canonical_tag_name]
  jira_extension_settings { environment_type = "production" }
  jira_service_management_extension_settings { is_enabled = true }
  servicenow_extension_settings { is_enabled = true }
}

resource "octopusdeploy_parent_environment" "previews" {
  name                          = "Previews"
  space_id                      = "Spaces-1"
  description                   = "One for each pull request"
  use_guided_failure            = true
  automatic_deprovisioning_rule = { days = 3, hours = 4 }
}

resource "octopusdeploy_lifecycle" "standard" {
  name = "Standard"
  release_retention_with_strategy {
    strategy         = "Count"
    quantity_to_keep = 5
    unit             = "Items"
  }
  tentacle_retention_with_strategy { strategy = "Forever" }
  phase {
    name                         = "Try"
    automatic_deployment_targets = [octopusdeploy_environment.test.id]
  }
  phase {
    name                        = "Release"
    optional_deployment_targets = [octopusdeploy_environment.production.id]
    is_priority_phase           = true
  }
}

resource "octopusdeploy_project_group" "retail" {
  name        = "Retail"
  description = "What customers see"
}

resource "octopusdeploy_tag_set" "plan" {
  name   = "Plan"
  scopes = ["Tenant", "Environment", "Project"]
  type   = "MultiSelect"
}

resource "octopusdeploy_tag" "gold" {
  tag_set_id  = octopusdeploy_tag_set.plan.id
  name        = "Gold"
  color       = "#ECAD3F"
  description = "Pays most"
}

resource "octopusdeploy_tag" "silver" {
  tag_set_id = octopusdeploy_tag.gold.tag_set_id
  name       = "Silver"
  color      = "#999999"
}

resource "octopusdeploy_library_variable_set" "shared" {
  name        = "Shared"
  description = "For all shops"
  template {
    name             = "Support.Email"
    label            = "Support address"
    default_value    = "help@example.com"
    display_settings = { "Octopus.ControlType" = "SingleLineText" }
  }
}

resource "octopusdeploy_script_module" "helpers" {
  name = "Helpers"
  script {
    syntax = "Bash"
    body   = "greet() { echo hello; }"
  }
}

resource "octopusdeploy_step_template" "probe" {
  name            = "Probe"
  description     = "Asks whether a site answers"
  action_type     = "Octopus.Script"
  step_package_id = "Octopus.Script"
  packages = [{
    name                 = "tools"
    package_id           = "Shop.Tools"
    feed_id              = octopusdeploy_nuget_feed.nuget.id
    acquisition_location = "Server"
    properties           = { selection_mode = "immediate", extract = "True" }
  }]
  parameters = [{
    id               = "99999999-8888-7777-6666-555555555555"
    name             = "Url"
    label            = "Address"
    help_text        = "What to ask"
    default_value    = "https://example.com"
    display_settings = { "Octopus.ControlType" = "SingleLineText" }
  }]
  properties = {
    "Octopus.Action.Script.ScriptSource" = "Inline"
    "Octopus.Action.Script.Syntax"       = "Bash"
    "Octopus.Action.Script.ScriptBody"   = "curl --fail #{Url}"
  }
}

resource "octopusdeploy_community_step_template" "community" {
  community_action_template_id = var.community_template_id
}

resource "octopusdeploy_certificate" "shop" {
  name                              = "Shop"
  notes                             = "For the storefront"
  certificate_data                  = var.pem_base64
  environments                      = [octopusdeploy_environment.production.id]
  tenanted_deployment_participation = "TenantedOrUntenanted"
  tenant_tags                       = [octopusdeploy_tag.gold.canonical_tag_name]
}

resource "octopusdeploy_git_credential" "git" {
  name                    = "Git"
  username                = "deploy"
  password                = var.secret
  repository_restrictions = { enabled = true, allowed_repositories = ["https://git.example.com/*"] }
}

resource "octopusdeploy_space_default_lifecycle_release_retention_policy" "default" {
  space_id         = "Spaces-1"
  strategy         = "Count"
  quantity_to_keep = 20
  unit             = "Items"
}

resource "octopusdeploy_space_default_lifecycle_tentacle_retention_policy" "default" {
  space_id         = "Spaces-1"
  strategy         = "Count"
  quantity_to_keep = 7
  unit             = "Days"
}

resource "octopusdeploy_space_default_runbook_retention_policy" "default" {
  space_id = "Spaces-1"
  strategy = "Forever"
}
